"""Unread columns whose title or cells show that they would change a result.

A column "Protected" among the services is unknown to netavail, but plainly not a mere note. Such a
column gets a warning that says what the figures assume in its place. A *title* is the text of a
header cell, and `texts` are the column's filled cells, from the top.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from netavail.formats.tables.clues import is_number
from netavail.formats.tables.statuses import (
    IN_SERVICE_TITLE,
    NO,
    STATUS_TITLE,
    is_built,
    says_not_built,
)
from netavail.messages import Message, message


class _Sign(NamedTuple):
    """What makes a column of one kind of table suspicious. An empty pattern matches anything."""

    table_kind: str
    doubt: Callable[[], Message]  # It is worded only when it is needed.
    title_pattern: str = ""  # is sought in the title, in lower case
    cell_pattern: str = ""  # must be found in at least one cell, in lower case


_SIGNS = (
    _Sign(
        "BOMs",
        lambda: message("tables.may_give_quantity"),
        title_pattern=r"\b(qty|quantity|required|needed|installed|sites|affecting|menge|anzahl)\b",
    ),
    _Sign(
        "BOMs",
        lambda: message("tables.speaks_of_redundancy"),
        cell_pattern=r"\b\d ?(\+|oo) ?\d\b|\bredundant\b",
    ),
    _Sign(
        "Services",
        lambda: message("tables.speaks_of_protection"),
        title_pattern=r"protected|resilien|geschützt|redundan|protégé|protegid|divers|s[ée]curis",
    ),
    _Sign(
        "Links",
        lambda: message("tables.speaks_of_shared_risks"),
        title_pattern=r"\b(shared|srlgs?|risks?|gemeinsam\w*)\b",
    ),
    _Sign(
        "outages",
        lambda: message("tables.counts_failures"),
        title_pattern=r"\b(failures|outages|incidents|occurrences|count|ausfälle)\b",
        cell_pattern=r"^([2-9]|\d\d+)$",
    ),
    _Sign(
        "outages",
        lambda: message("tables.marks_void_tickets"),
        cell_pattern=r"^(cancell?ed|duplicate|rejected|planned\b.*|maintenance|storniert|wartung)$",
    ),
    _Sign(
        "outages",
        lambda: message("tables.holds_times"),
        cell_pattern=r"\b\d\d?:\d\d\b",
    ),
)


def suspicion_about(table_kind: str, title: str, texts: list[str]) -> Message | None:
    """Return why an unread column may matter, with its remedy, or None if nothing suggests so."""
    for sign in _SIGNS:
        if sign.table_kind != table_kind or not re.search(sign.title_pattern, title.casefold()):
            continue
        if any(re.search(sign.cell_pattern, text.casefold()) for text in texts):
            return sign.doubt()
    return None


def first_not_in_service(title: str, texts: list[str]) -> int | None:
    """Return the index of the first text that says its link or node is not in service, or None.

    That is a word such as "planned" in any column, or "no" under a title such as "In service". In
    a column of statuses of which some mean "in service", it is also any other status.
    """
    bare_title = title.casefold().strip(" ?")
    is_yes_or_no_column = bool(IN_SERVICE_TITLE.fullmatch(bare_title))
    # A 1 does not show that the statuses are understood: it may be one of several codes.
    is_status_column = bool(STATUS_TITLE.fullmatch(bare_title)) and any(
        text and is_built(text) and not is_number(text) for text in texts
    )
    for index, text in enumerate(texts):
        says_no = is_yes_or_no_column and NO.fullmatch(text.casefold())
        has_other_status = is_status_column and not is_built(text)
        if says_no or has_other_status or says_not_built(text):
            return index
    return None
