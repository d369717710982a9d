"""Where nodes stand, in a draft: a study whose names have not been checked yet.

A node such as a router stands at another node, its `site`, which may stand at yet another.
"""

from collections.abc import Container, Mapping

from netavail.model.notation.names import Names
from netavail.model.study import Study


def placing_sites(draft: Study, placed: Container[str]) -> dict[str, str]:
    """Return, for each node that has no position of its own, the nearest site under it with one.

    `placed` has the nodes that have a position. A node with no such site is left out.

    The reader uses it to put such a node on the map, and in the area of a risk, where its site is.
    """
    if not any(node.site for node in draft.nodes):
        return {}
    names = Names(draft.node)
    site_of = {node.node: names.find(node.site) for node in draft.nodes if node.node and node.site}
    placing_site_of = {}
    for node in site_of:
        site = _first_placed(node, site_of, placed)
        if site is not None and site != node:
            placing_site_of[node] = site
    return placing_site_of


def _first_placed(
    node: str, site_of: Mapping[str, str | None], placed: Container[str]
) -> str | None:
    """Go from a node to its site and so on, and return the first that has a position.

    An unknown name or a loop ends the search with None. The checks report those later.
    """
    visited = set()
    site: str | None = node
    while site is not None and site not in visited:
        if site in placed:
            return site
        visited.add(site)
        site = site_of.get(site)
    return None
