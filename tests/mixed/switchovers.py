"""What a service of a `Reference` runs on while nothing has failed, and which layers switch."""


def routes_in_use(reference, service):
    """Its working route to each end; all routes of a bundle; all shortest paths of IP traffic."""
    in_use = []
    for end, routes in service.routes.items():
        if service.scheme == "ecmp":
            in_use += _shortest_paths(reference, service.source, [end] if end else service.ends)
        elif service.scheme == "split":
            in_use += routes
        else:
            in_use += routes[:1]
    return in_use


def _shortest_paths(reference, source, ends):
    def metric(route):
        return sum(reference.metric.get(link, 1) for link in route[1])

    routes = reference.network.routes(source, ends)
    least = min(map(metric, routes))
    return [route for route in routes if metric(route) == least]


def _own_elements(reference, service):
    routes = routes_in_use(reference, service)
    return {("service", service.name)}.union(*map(reference.network.needs, routes))


def _carriers(reference, service):
    links = [link for _, links in routes_in_use(reference, service) for link in links]
    return [reference.carrier[link] for link in links if link in reference.carrier]


def elements_in_use(reference, service):
    """Through all layers, down to the cables."""
    below = (elements_in_use(reference, carrier) for carrier in _carriers(reference, service))
    return _own_elements(reference, service).union(*below)


def switchover_h(reference, service, element, lost):
    """The longest time of the layers that switch when one element fails and takes `lost` down."""
    own_h = reference.switch_h.get(service.scheme, 0)
    hours = [own_h] if element in _own_elements(reference, service) else []
    for carrier in _carriers(reference, service):
        if carrier.name in lost:
            hours.append(own_h)
        else:
            hours.append(switchover_h(reference, carrier, element, lost))
    return max(hours, default=0)
