"""Unread columns whose header or cells show that they would change a result."""

import re
from typing import NamedTuple

from netavail.formats.tables.clues import is_number
from netavail.formats.tables.statuses import (
    NO,
    STATUS_HEADER,
    SWITCH_HEADER,
    is_built,
    says_not_built,
)


class Suspicion(NamedTuple):
    """`header` is sought in the title, and `cell` in each of the column's cells."""

    kinds: tuple[str, ...]
    header: str
    cell: str
    doubt: str
    remedy: str


_SIGNS = (
    Suspicion(
        ("BOMs",),
        r"\b(qty|quantity|required|needed|installed|sites|affecting|menge|anzahl)\b",
        "",
        "it may say how many units count",
        "Give the units in quantity, and how many are needed in redundancy.",
    ),
    Suspicion(
        ("BOMs",),
        "",
        r"\b\d ?(\+|oo) ?\d\b|\bredundant\b",
        "it speaks of redundancy",
        "Give that in the column redundancy.",
    ),
    Suspicion(
        ("Services",),
        r"protected|resilien|geschützt|redundan|protégé|protegid|divers|s[ée]curis",
        "",
        "it speaks of protection",
        "Name the scheme in the column protection.",
    ),
    Suspicion(
        ("Links",),
        r"\b(shared|srlgs?|risks?|gemeinsam\w*)\b",
        "",
        "it speaks of shared risks, and the links count as independent",
        "List them on the Risks sheet.",
    ),
    Suspicion(
        ("outages",),
        r"\b(failures|outages|incidents|occurrences|count|ausfälle)\b",
        r"^([2-9]|\d\d+)$",
        "each row counts as one failure",
        "Give each failure a row.",
    ),
    Suspicion(
        ("outages",),
        "",
        r"^(cancell?ed|duplicate|rejected|planned\b.*|maintenance|storniert|wartung)$",
        "tickets that it marks as planned or void count as failures",
        "Delete those rows.",
    ),
    Suspicion(
        ("outages",),
        "",
        r"\b\d\d?:\d\d\b",
        "it holds times",
        "If outages begin or end then, head it start or end.",
    ),
)


def suspicion_about(kind: str, title: str, texts: list[str]) -> Suspicion | None:
    for sign in _SIGNS:
        if kind not in sign.kinds or not re.search(sign.header, title.casefold()):
            continue
        if any(re.search(sign.cell, text.casefold()) for text in texts):
            return sign
    return None


def first_not_in_service(title: str, texts: list[str]) -> int | None:
    """The index of a cell that says that its link or node is not there."""
    title = title.casefold().strip(" ?")
    some_built = any(text and is_built(text) and not is_number(text) for text in texts)
    for index, text in enumerate(texts):
        switched_off = SWITCH_HEADER.fullmatch(title) and NO.fullmatch(text.casefold())
        other_status = STATUS_HEADER.fullmatch(title) and some_built and not is_built(text)
        if switched_off or other_status or says_not_built(text):
            return index
    return None
