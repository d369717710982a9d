"""none: the service is up while its working route is."""

from netavail.model.scheme import Scheme, each_link_once, whole_routes

SCHEME = Scheme(
    name="none",
    spellings=(
        "unprotected",
        "no",
        "1+0",
        "0:1",
        "linear",
        "no protection",
        "kein",
        "keine",
        "keiner",
        "ungeschützt",
        "aucune",
        "non protégé",
        "ninguna",
        "sin protección",
    ),
    rank=0,
    strength=0,
    alternatives=whole_routes,
    capacity_held=each_link_once,
    routes_chosen=1,
    most_routes=1,
    switches=False,
)
