"""Headings and cells in the words and the number format of a report's reader.

Only netavail's own words are translated. A name that the user typed stays as it is, even if it
happens to be a word such as "ring".

An `Audience` is a reader: a language, and whether they use the app. A field's *kind* says how its
values are written, as `fields.py` lists.
"""

from functools import lru_cache

from netavail.messages import Audience, label, worded_for
from netavail.report.fields import CROSS, INFINITE, MISSED, Kind, Row, TargetAsTime, format_value

PLANNER = Audience()  # reads English, and knows the command line

# The text fields that hold one of netavail's own words, which `labels.toml` translates.
_LABEL_FIELDS = ("protection", "status", "period")


@lru_cache(maxsize=1024)  # A long table asks for the same few words in every row.
def translated_label(english: str, audience: Audience) -> str:
    """Return a heading or a word in the reader's language, or in English if there is no other."""
    return label(english).worded_for(audience)


def cell_text(name: str, kind: Kind, row: Row, audience: Audience) -> str:
    """Return the text that a reader sees for the field of this name and kind, in a table's row."""
    value = row[name]
    english = format_value(kind, value, row)
    if audience == PLANNER:
        return english
    if isinstance(value, TargetAsTime):
        return f"{audience.language.number(value.amount)} {translated_label(value.unit, audience)}"
    if kind == "verdict" and english == MISSED:
        return f"{CROSS} {translated_label('MISSED', audience)}"
    if kind in ("verdict", "flag") or name in _LABEL_FIELDS:
        return translated_label(english, audience)
    if isinstance(value, str):
        return worded_for(value, audience)
    if english == INFINITE:
        return translated_label(english, audience)
    return english if kind == "text" else audience.language.number(english)


def is_missed_target(name: str, kind: Kind, row: Row) -> bool:
    """Return whether a cell says that a target is missed. A service with no target misses none."""
    return kind == "verdict" and row[name] is False
