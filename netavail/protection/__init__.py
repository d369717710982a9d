"""From a service to its routes, and from its routes to a structure whose probability is known.

`routed_network` is the way in. It builds the `network` layer by layer (`layering`), lets the router
choose each service's routes (`routing`), and states what must be up for the service (`structures`).
`gaps` and `longest_routes` find where protection, or a length limit, holds less than it seems to.
"""
