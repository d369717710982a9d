"""What netavail says to a planner: errors, warnings, notes and assumptions.

Each is worded once, with its translations, in `wordings/TOPIC.toml`. Code names it by its id and
gives it values, and tells messages apart by their ids, never by their words:

    message("common.did_you_mean", name="Bonn")

A message is a `str` with its English text, so that programs can print it as it is.
"""

from netavail.messages.languages import ENGLISH, LANGUAGES, Language
from netavail.messages.message import (
    Audience,
    Message,
    has_id,
    label,
    message,
    parts_of,
    sentences,
    without,
    worded_for,
)

__all__ = [
    "ENGLISH",
    "LANGUAGES",
    "Audience",
    "Language",
    "Message",
    "has_id",
    "label",
    "message",
    "parts_of",
    "sentences",
    "without",
    "worded_for",
]
