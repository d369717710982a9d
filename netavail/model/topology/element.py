"""The elements of a study, which are the things that fail as a whole, and finding them by name."""

from collections.abc import Mapping
from typing import NamedTuple

from netavail.model.notation.names import Names

_KINDS_IN_WORDS = {
    "terminal": "add/drop equipment at",
    "transit": "transit equipment at",
    "service": "own equipment of",
}


class Element(NamedTuple):
    """Something that fails as a whole.

    Its `name` is that of its row, and its `kind` is one of these:

    - node: the equipment of a node that all traffic needs;
    - terminal: the equipment of a node that is needed where a service ends;
    - transit: the equipment of a node that is needed where a service passes through;
    - link: a link's cable and equipment;
    - risk: the cable and equipment that the members of a risk share;
    - service: a service's own client equipment.
    """

    kind: str
    name: str

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"

    @property
    def in_words(self) -> str:
        """The element in a planner's words, such as "add/drop equipment at Bonn"."""
        return f"{_KINDS_IN_WORDS.get(self.kind, self.kind)} {self.name}"


def find_elements(names: Mapping[str, Names], text: str, kinds: tuple[str, ...]) -> list[Element]:
    """Return every element of these kinds that a text can mean, given the names of each kind.

    An exact name wins. Otherwise case does not matter, and a prefix as in link:7 tells a link from
    a node of the same name.
    """
    exact_matches = [Element(kind, text) for kind in kinds if text in names[kind].exact]
    if exact_matches:
        return exact_matches
    prefix, _, rest = text.partition(":")
    if prefix.casefold() in kinds:
        kinds = (prefix.casefold(),)
        text = rest.strip()
    elements = []
    for kind in kinds:
        name = names[kind].find(text)
        if name is not None:
            elements.append(Element(kind, name))
    return elements
