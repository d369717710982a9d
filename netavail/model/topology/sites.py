"""Where nodes stand, in a study whose names have not been checked yet."""

from collections.abc import Container

from netavail.model.notation.names import Names
from netavail.model.study import Study


def placing_sites(draft: Study, placed: Container[str]) -> dict[str, str]:
    """For each node that is not `placed` itself, find the nearest site under it that is.

    A router stands at its `site`, which may stand at another. Unknown names and loops end the
    search; the checks report them later.
    """
    if not any(node.site for node in draft.nodes):
        return {}
    names = Names(draft.node)
    site_of = {node.node: names.find(node.site) for node in draft.nodes if node.node and node.site}
    sites = {}
    for node in site_of:
        passed = set()
        site: str | None = node
        while site is not None and site not in placed and site not in passed:
            passed.add(site)
            site = site_of.get(site)
        if site is not None and site != node and site in placed:
            sites[node] = site
    return sites
