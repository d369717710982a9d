"""The words and the units in a *title*, which is the text of a header cell.

Titles and their words are compared by their *key*, in which "Länge (km)" and "LANGE_KM" are equal.
"""

import re
import unicodedata
from typing import NamedTuple

from netavail.model.notation.units import currency_factor, is_unit
from netavail.model.schema.columns import normalise_name

_MOST_WORDS_IN_UNIT = 5  # "failures per 100 km year"
_TEMPERATURE = re.compile(r"@?\s*\d+\s*°?\s*[CF]\b")  # the conditions of a rate: FIT @ 40 °C
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
# These could be units, but at the end of a title they mostly are not: Site A, Built in year.
_RARELY_A_UNIT = re.compile(r"[A-Z]|a|(?i:year|month|week|day)")


class TitleParts(NamedTuple):
    """A title taken apart: "Route length (km)" has the words route and length, and the unit km."""

    words: list[str]  # as keys
    units: list[str]  # as written


def key_of(text: str) -> str:
    """Return a title or a word without its case, accents, spaces and punctuation."""
    # NFKD makes each accent a character of its own, which then goes with the punctuation.
    return normalise_name(text if text.isascii() else unicodedata.normalize("NFKD", text))


def split_title(title: str) -> TitleParts:
    """Return a title's words, and the units that it names in brackets or at its end."""
    text = _TEMPERATURE.sub(" ", title)
    bracketed = [content.strip() for content in _IN_BRACKETS.findall(text)]
    units = [content for content in bracketed if is_unit(content) or currency_factor(content)]
    for unit in units:
        text = re.sub(rf"[(\[]\s*{re.escape(unit)}\s*[)\]]", " ", text)
    tokens = re.findall(r"[^\s_,]+", _CAMEL_CASE_JOINT.sub(" ", text))
    unit_start = _start_of_trailing_unit(tokens)
    if unit_start is not None:
        units.append(" ".join(tokens[unit_start:]))
        tokens = tokens[:unit_start]
    words = [key_of(word) for word in re.findall(r"\w+", " ".join(tokens))]
    return TitleParts(words, units)


def _start_of_trailing_unit(tokens: list[str]) -> int | None:
    """Return the index at which the longest unit at the end begins, or None if there is no unit."""
    for start in range(max(0, len(tokens) - _MOST_WORDS_IN_UNIT), len(tokens)):
        ending = " ".join(tokens[start:])
        if is_unit(ending) and not _RARELY_A_UNIT.fullmatch(ending):
            return start
    return None


def names_a_unit(title: str) -> bool:
    """Return whether a title, known or not, names a unit of time, length, rate or share.

    Numbers under such a title are measures, so leaving them unread deserves a warning.
    """
    return any(map(is_unit, split_title(title).units)) or "%" in title
