"""The setting `geometry`: which line of the file belongs to which link."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from netavail.ground.ellipsoid import norm, to_cartesian
from netavail.ground.legs import Legs, length_m
from netavail.ground.shared_stretches import find_shared_stretches, trenches_of
from netavail.model.geometry.drawing import Drawing, Feature, Geometry, Line
from netavail.model.geometry.globe import Position
from netavail.model.notation.names import Names
from netavail.model.notation.text import count_with_noun, first_few
from netavail.model.problem import Problem
from netavail.model.rows.network import Link
from netavail.model.study import Source, Study
from netavail.model.topology.sites import placing_sites

_AT_A_NODE_M = 1000.0  # or a twentieth of the line: a node's coordinates may be its town's
_FAR_M = 25_000.0  # or half of the line: then it is not that link's
_SHORTER, _LONGER = 0.75, 1.1  # a line may differ so from its link without a word
_WORTH_A_WARNING_KM = 0.1
_NAMING = ("link", "name", "id", "link_id", "link id", "span")


def with_geometry(draft: Study, drawing: Drawing, problems: list[Problem]) -> Study:
    def warn(message: str, remedy: str) -> None:
        problems.append(Problem(message, remedy, drawing.file, severity="warning"))

    links = {k.link: k for k in draft.links + draft.candidates if k.link and k.a and k.b}
    links = {name: link for name, link in links.items() if not link.carried_by}
    known, site_of = _known_positions(draft, drawing)
    lines, strays = _matched(drawing.features, links, known, site_of)
    known |= {node: known[site] for node, site in site_of.items()}
    for text in drawing.warnings:
        warn(text, "")
    if strays:
        km = length_m([line for feature in strays for line in feature.lines]) / 1000
        names = first_few(f"'{each.name[:40]}'" if each.name else "one unnamed" for each in strays)
        message = f"{km:,.1f} km of its lines match no link, and are not used: {names}."
        remedy = "Give each line its link's name, or give the nodes at its ends their coordinates."
        warn(message, remedy if lines else f"{remedy} Or are latitude and longitude swapped?")
    for name in list(lines):
        link, km = links[name], length_m(lines[name]) / 1000
        gaps = _gaps_to_ends(link, lines[name], known)
        if min(gaps, default=0) > max(_FAR_M, 500 * km):
            message = f"The line of {name} is far from the link's ends, and is not used."
            warn(message, "Check its name, and that latitude and longitude are not swapped.")
            del lines[name]
        elif link.length_km is not None and km > _LONGER * link.km + 0.1:
            message = f"Link {name} is {link.km:g} km long, but its line is {km:,.1f} km."
            problems.append(link.origin.warning("length_km", message, "Correct one of them."))
        elif km < _SHORTER * link.km - 0.1 or max(gaps, default=0) > max(_AT_A_NODE_M, 100 * km):
            message = (
                f"The line of {name} is {km:,.1f} km, and seems to be only a part of that link of "
                f"{link.km:g} km. What the rest shares is not known."
            )
            problems.append(link.origin.warning("length_km", message, "Draw it from end to end."))
    placed = _placed(links, lines, known)
    ends = (name for link in links.values() for name in (link.a, link.b))
    nodes = [node.node for node in draft.nodes if node.node] or list(ends)
    placed = {name: at for name, at in placed.items() if name not in site_of}
    positions = {name: placed[name.casefold()] for name in nodes if name.casefold() in placed}
    sources = (*draft.sources, Source(drawing.file, drawing.sha256))
    return replace(draft, geometry=Geometry(drawing.file, lines, positions), sources=sources)


def _known_positions(draft: Study, drawing: Drawing) -> tuple[dict[str, Position], dict[str, str]]:
    """Return the positions of the links' ends, and the site of each end that is placed by one.

    A node has its coordinates, or else the file's point of its name. All names are in lower case.
    """
    ends = {name.casefold() for k in draft.links for name in (k.a, k.b) if name}
    points = {f.name.casefold(): f.points[0] for f in drawing.features if f.points}
    stated = {node.node.casefold(): node.position for node in draft.nodes if node.node}
    positions = points | {name: at for name, at in stated.items() if at}
    placed = {name for name in draft.node if name and name.casefold() in positions}
    site_of = {
        node.casefold(): site.casefold()
        for node, site in placing_sites(draft, placed).items()
        if node.casefold() in ends
    }
    wanted = sorted(ends.union(site_of.values()) & positions.keys())
    return {name: positions[name] for name in wanted}, site_of


def _matched(
    features: Sequence[Feature],
    links: Mapping[str, Link],
    known: Mapping[str, Position],
    site_of: Mapping[str, str],
) -> tuple[dict[str, list[Line]], list[Feature]]:
    names, unnamed = Names(links), []
    lines: dict[str, list[Line]] = defaultdict(list)
    for feature in (each for each in features if each.lines):
        texts = (v for key, v in feature.attributes.items() if key.casefold() in _NAMING)
        if name := next(filter(None, map(names.find, (feature.name, *texts))), None):
            lines[name] += feature.lines
        else:
            unnamed.append(feature)
    between = defaultdict(list)
    for name, link in links.items():
        ends = (link.a.casefold(), link.b.casefold())
        between[frozenset(site_of.get(end, end) for end in ends)].append(name)
    nodes = list(known)
    tree = KDTree(to_cartesian(np.array([known[node][::-1] for node in nodes])))

    def link_for(own: list[Line]) -> str | None:
        """Of several between the same nodes, the one that is nearest in length."""
        metres, tips = length_m(own), _tips(own)
        gaps, found = tree.query(to_cartesian(tips))
        near = np.atleast_1d(gaps) <= max(_AT_A_NODE_M, metres / 20)
        ends = frozenset(nodes[n] for n in np.atleast_1d(found)[near])
        free = [name for name in between[ends] if name not in lines]
        return min(free, key=lambda name: abs(1000 * links[name].km - metres), default=None)

    strays = []
    for feature in unnamed:
        left = []
        for own in [feature.lines] if link_for(feature.lines) else [[e] for e in feature.lines]:
            if name := link_for(own):
                lines[name] = own
            else:
                left += own
        strays += [replace(feature, lines=left)] if left else []
    return {name: lines[name] for name in links if name in lines}, strays


def _tips(lines: Sequence[Line]) -> Line:
    """The two ends that lie farthest apart."""
    ends = np.concatenate([line[[0, -1]] for line in lines])
    points = to_cartesian(ends)
    first = norm(points - points[0]).argmax()
    return ends[[norm(points - points[first]).argmax(), first]]


def _gaps(position: Position, tips: Line) -> Line:
    return norm(to_cartesian(tips) - to_cartesian(np.array(position[::-1])))


def _gaps_to_ends(link: Link, lines: list[Line], known: Mapping[str, Position]) -> list[float]:
    """From each of its nodes that has a place, to the nearest point of the lines."""
    ends = [at for node in (link.a, link.b) if (at := known.get(node.casefold()))]
    legs, points = Legs(lines), (to_cartesian(np.array(at[::-1])) for at in ends)
    return [float(legs.nearest(point, np.arange(len(legs)))[0].min()) for point in points]


def _placed(
    links: Mapping[str, Link], lines: Mapping[str, list[Line]], known: Mapping[str, Position]
) -> dict[str, Position]:
    """A node stands where the lines of its links meet, or else at the far end of its one line."""
    placed, tips = dict(known), {name: _tips(own) for name, own in lines.items()}
    at_node: dict[str, dict[str, Line]] = defaultdict(dict)
    for name in lines:
        a, b = links[name].a.casefold(), links[name].b.casefold()
        at_node[a][b] = at_node[b][a] = tips[name]
    for node in sorted(at_node.keys() - known.keys(), key=lambda n: (-len(at_node[n]), n)):
        (far, own), *others = at_node[node].items()
        choices = [(float(north), float(east)) for east, north in own]
        if others:
            placed[node] = min(choices, key=lambda c: sum(_gaps(c, t).min() for _, t in others))
        else:
            placed[node] = choices[_gaps(placed[far], own).argmax() if far in placed else 0]
    return placed


def unlisted_sharing(study: Study) -> Iterator[Problem]:
    within = study.settings.trench_width_m
    trenches = trenches_of(study) if within else None
    found = find_shared_stretches(study, trenches, within)[0] if trenches else []
    new = [(f.new.shared_km or 0, f.trench.links) for f in found if f.new]
    if new := sorted((each for each in new if each[0] >= _WORTH_A_WARNING_KM), reverse=True):
        named = first_few(f"{' and '.join(links[:4])} for {km:,.1f} km" for km, links in new)
        message = (
            f"Links run within {within:g} m of each other in {count_with_noun(len(new), 'place')} that "
            f"Risks lacks: {named}. They count as cut independently, which flatters."
        )
        remedy = "`netavail diversity` shows what that costs, and adds the risks."
        yield Problem(message, remedy, study.geometry.file, severity="warning")
