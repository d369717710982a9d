"""The kinds of table that there are, and how each is told by its headers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from netavail.formats.headers.columns import key_of, read_header, spellings_of
from netavail.model.rows.catalog import RATE_COLUMNS
from netavail.model.rows.records import LogRow, State, Transition
from netavail.model.schema.columns import Row, column, columns_of
from netavail.model.schema.vocabulary import SHEET_WORDS
from netavail.model.study import SETTINGS, SHEETS, sheet_named

# Fields that only netavail's results have.
_OF_REPORTS = re.compile(
    "minutes_per_year|minutes_saved|replacements_per_year|catalog_agrees|mean_stay"
    "|mean_availability|error_bound"
)


@dataclass(frozen=True)
class SettingRow(Row):
    setting: str = column("name", "", "key, parameter, name", required=True)
    value: str | None = column("text", "", required=True)


class Kind(NamedTuple):
    """A header row is of this kind if it has one column out of each set in `needs`."""

    name: str
    row_type: type[Row]
    needs: tuple[frozenset[str], ...]
    by_name_only: bool = False  # its headers alone do not tell it from another kind

    def is_met_by(self, columns: set[str]) -> bool:
        return len(columns) > 1 and all(columns & each for each in self.needs)


def kind_of(name: str, row_type: type[Row], *needs: Iterable[str], named: bool = False) -> Kind:
    """Without `needs`, it needs its required columns."""
    required = [[column.name] for column in columns_of(row_type) if column.required]
    return Kind(name, row_type, tuple(map(frozenset, needs or required)), named)


_NEEDS = {"Catalog": (["item"], RATE_COLUMNS), "BOMs": (["item"], ["quantity"])}
STUDY_KINDS = {
    sheet.name: kind_of(
        sheet.name,
        SettingRow if sheet is SETTINGS else sheet.row_type,
        *_NEEDS.get(sheet.name, ()),
        named=sheet.name in ("Offers", "Candidates"),
    )
    for sheet in (*SHEETS, SETTINGS)
}
LOG = kind_of(
    "outages",
    LogRow,
    ["item", "start", "start_date", "duration_h"],
    ["start", "end", "end_date", "duration_h", "units", "km"],
)
STATES = kind_of("states", State)
TRANSITIONS = kind_of("transitions", Transition)
ALL_KINDS = (*STUDY_KINDS.values(), LOG, STATES, TRANSITIONS)
_BY_WORD = {key_of(w): name for name, words in SHEET_WORDS.items() for w in words.split(", ")}


def kind_named(name: str, vocabulary: bool = True) -> Kind | None:
    """The kind that a sheet's name, or a table's title, says."""
    if name.startswith("#") and (vocabulary or not sheet_named(name)):
        return None
    if sheet := sheet_named(name):
        return STUDY_KINDS[sheet.name]
    return STUDY_KINDS.get(_BY_WORD.get(key_of(name), "")) if vocabulary else None


def is_known_header(text: str) -> bool:
    return any(read_header(text, kind.row_type) for kind in ALL_KINDS)


@cache
def _all_spellings() -> frozenset[str]:
    return frozenset(
        key for kind in ALL_KINDS for key in spellings_of(kind.row_type, vocabulary=True)
    )


@lru_cache(maxsize=20_000)
def is_plain_header(text: str) -> bool:
    """A quick test, for every row of a long sheet. It misses headers with more words."""
    return key_of(re.split(r"[(\[]", text[:200])[0]) in _all_spellings()


def is_report(titles: Iterable[object]) -> bool:
    """Whether these head a table of netavail's own results."""
    return any(isinstance(title, str) and _OF_REPORTS.match(title) for title in titles)
