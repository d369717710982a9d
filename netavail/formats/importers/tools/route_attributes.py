"""What a line's attributes, name and folders say of its cable and its status."""

import re

from netavail.formats.importers.topology import Status, Topology, status_of
from netavail.formats.tables.statuses import PLANNED, PROPOSED, RETIRED, is_built
from netavail.ground.legs import length_m
from netavail.model.geometry.drawing import Drawing, Feature

# The starter catalog has aerial cable on power lines only, whose rate would flatter one on poles.
_CABLES = {
    "aerial": r"aerial|overhead|oberirdisch|luftkabel|aérien(ne)?|aére[oa]",
    "buried": r"buried|underground|erdverlegt|unterirdisch|erdkabel|enterrée?|souterraine?"
    r"|enterrad[oa]|subterráne[oa]",
    "sea-shallow": r"submarine|subsea|undersea|seekabel|sous-marine?|submarin[oa]",
    "aerial-opgw": "opgw",
    "aerial-adss": "adss",
}
_WORDS = {cable: re.compile(rf"\b(?:{words})\b") for cable, words in _CABLES.items()}
_PLACEMENT = re.compile(r"place|type|install|deploy|construct|method|medium|cable|verleg|pose|tipo")
_STATUS = re.compile(r"status|state of|phase|lifecycle|zustand|statut|estado")
_NOT_BUILT = re.compile(
    rf"\b(?:{PROPOSED.pattern}|{PLANNED.pattern}|{RETIRED.pattern}|not built|unbuilt|in design)\b"
)
_CODES = {"oh": "aerial", "ae": "aerial", "ug": "buried"}
_YES = ("y", "yes", "true", "1", "x", "ja", "oui", "sí")
_OF_A_ROUTE = re.compile(r"(.*?) ?\b(?:cable|fib(?:er|re)|route|section|segment|span|link)s?\b")


def _plain(text: str) -> str:
    return text.casefold().replace("_", " ")


def _said_in_passing(feature: Feature) -> list[str]:
    """Columns that say yes, its name, and its folders from the innermost.

    Of a name only what describes a route counts: Future Drive is a street.
    """
    flags = [_plain(key) for key, value in feature.attributes.items() if _plain(value) in _YES]
    name = _plain(feature.name)
    last = re.findall(r"(?:^|\(|[-:,] )(\w+(?: construction)?)\)?$", name)
    before = (words.rpartition(" ")[2] for words in _OF_A_ROUTE.findall(name))
    return [*flags, *last, *before, *map(_plain, feature.folders[::-1])]


def cable_of(feature: Feature) -> str | None:
    """The most particular statement stands."""
    values = [_plain(v) for key, v in feature.attributes.items() if _PLACEMENT.search(_plain(key))]
    bare = [_plain(v) for v in feature.attributes.values() if len(v.split()) == 1]
    for text in (*(_CODES.get(v, v) for v in values), *bare, *_said_in_passing(feature)):
        found = [cable for cable, words in _WORDS.items() if words.search(text)]
        if len({cable.partition("-")[0] for cable in found}) == 1:
            return found[-1]
    return None


def status_in(feature: Feature, topology: Topology) -> Status:
    values = (v for key, v in feature.attributes.items() if _STATUS.search(_plain(key)))
    stated = [_plain(value) for value in values if re.search(r"[^\W\d]", value)]
    for words in (*stated, *_said_in_passing(feature)):
        if words in stated and is_built(words):
            break
        # "Existing and planned" does not say which a line is.
        if (match := _NOT_BUILT.search(words)) and not re.search("existing|current", words):
            return "retired" if status_of(match[0]) == "retired" else "proposed"
        if match or words in stated:
            topology.count(f"routes marked '{words[:40]}' count as built")
            break
    return "built"


def not_in_service(drawing: Drawing) -> list[str]:
    """A warning, for where all lines are taken as they are drawn."""
    unheard = Topology(drawing.file, drawing.format)
    lines = [line for f in drawing.features if status_in(f, unheard) != "built" for line in f.lines]
    km = length_m(lines) / 1000
    return [f"{km:,.1f} km are marked as planned or out of service, and count too."] if km else []
