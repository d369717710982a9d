"""Which column a header means, and in which unit."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, NamedTuple, cast

from netavail.model.notation.units import conversion_factor, currency_factor, is_unit
from netavail.model.rows.network import Risk, Service
from netavail.model.schema.columns import TEXT_KINDS, Column, Row, columns_of, normalise_name
from netavail.model.schema.vocabulary import COLUMN_WORDS, OTHER_MEANING, PADDING

# A header's rank is 0 for the column's own name, and counts up through its other spellings.
WITH_REMARK = 20  # is added for a remark in brackets
ON_TRIAL = 100  # from here on it is a word of the vocabulary,
PADDED = 300  # or has harmless words round a known one,
GUESSED = 400  # or has other words round it

_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_TRAILING = re.compile(r"(.*?)(?:\s+(?:in|en)\s+|[\s_,/]+)([^\s_]+)")
_TEMPERATURE = re.compile(r"@?\s*\d+\s*°?\s*[CF]\b")
# With these a bare number could be in units that differ too much to assume one.
_UNIT_NEEDED = re.compile(
    "mt[bt]f|switchtime|leadtime|failurerate|lambda|λ|observed|period|duration|downtime"
    "|maintenance|test|commitrate|bitrate|speed"
)
_ALWAYS_NEED_A_UNIT = ("fit", "mtbf_h", "mtbf_years", "duration_h", "capacity_gbps")
_SAYS_ITS_UNIT = re.compile(r"fit|km|gbps|^rate$")
_IMPLIED_UNITS = {"fpmh": "fpmh", "mileage": "mi", "footage": "ft"}
_NAMED_BY_UNIT = ("length_km", "shared_km", "duration_h", "fit")  # Route miles, Field FIT
_TOO_GENERAL = ("name", "id", "nom", "nombre", "label", "a", "de", "km", "p")

_Spellings = dict[str, list[tuple[Column, int]]]


class Header(NamedTuple):
    column: Column
    unit: str  # as written; "?" if each cell has to give it
    rank: int
    assumed: bool = False  # the header names no unit, so the column's is taken
    misfit: bool = False  # it names one that is not of the column's kind


def key_of(text: str) -> str:
    """A header without its case, accents, spaces and punctuation."""
    return normalise_name(text if text.isascii() else unicodedata.normalize("NFKD", text))


def spellings_of(row_type: type[Row], vocabulary: bool = False) -> _Spellings:
    return _spellings(cast(Hashable, row_type), vocabulary=vocabulary)


@cache
def _spellings(row_type: Any, vocabulary: bool) -> _Spellings:
    found: _Spellings = defaultdict(list)
    for column in columns_of(row_type):
        stem = column.name.removesuffix(f"_{column.unit.lower()}")
        ranked = list(enumerate((column.name, stem, *column.spellings)))
        if vocabulary:
            ranked += enumerate(further_words(row_type, column), ON_TRIAL)
        for rank, spelling in () if column.yields_to else ranked:
            found[key_of(spelling)].append((column, rank))
    return {key: sorted(each, key=lambda one: one[1]) for key, each in found.items()}


def further_words(row_type: type[Row], column: Column) -> list[str]:
    keys = (*(f"{kind.__name__}.{column.name}" for kind in row_type.__mro__), column.name)
    return next((COLUMN_WORDS[key].split(", ") for key in keys if key in COLUMN_WORDS), [])


def fits(column: Column, unit: str) -> bool:
    if column.kind in ("probability", "availability", "target"):
        return unit == "%" or (column.kind == "target" and bool(re.search(r"/|\bper\b", unit)))
    return (
        conversion_factor(unit, {"date": "h", "quantity": "km"}.get(column.kind, column.unit))
        is not None
    )


def read_header(text: str, row_type: type[Row]) -> Header | None:
    return _read_header(text.strip(" *:")[:200], cast(Hashable, row_type))


@lru_cache(maxsize=20_000)
def _read_header(text: str, row_type: Any) -> Header | None:
    more = re.fullmatch(r"backup(?:route|path)?(\d{1,3})", normalise_name(text))
    if row_type is Service and more and int(more[1]) > 1:
        backup = next(column for column in columns_of(Service) if column.name == "backup")
        return Header(replace(backup, name=f"backup_{int(more[1])}", attribute=""), "", 0)
    if row_type is Risk and re.fullmatch(
        r"(member|link|element)s?(\d{0,3}|[a-dz])", normalise_name(text)
    ):
        members = next(column for column in columns_of(Risk) if column.name == "members")
        return Header(members, "", 0 if normalise_name(text) in ("members", "links") else ON_TRIAL)
    declared = _spelt(text, spellings_of(row_type))
    if declared or text.startswith("#"):
        return declared
    return _spelt(text, spellings_of(row_type, vocabulary=True)) or _padded(text, row_type)


def headers_of(titles: Mapping[int, str], row_type: type[Row]) -> dict[int, Header]:
    """By place. Where two different titles merely resemble one column, neither is taken for it."""
    found = {i: header for i, title in titles.items() if (header := read_header(title, row_type))}
    for column in (column for column in columns_of(row_type) if column.yields_to):
        other = {i: h.rank for i, h in found.items() if h.column.name == column.yields_to}
        for place, rank in other.items():
            if key_of(titles[place]) == key_of(column.name) and rank > min(other.values()):
                found[place] = Header(column, "", 0)
    rivals: dict[tuple[str, int], set[str]] = defaultdict(set)
    for place, header in found.items():
        if header.rank >= PADDED:
            rivals[header.column.name, header.rank].add(" ".join(split_unit(titles[place])[0]))
    return {i: h for i, h in found.items() if len(rivals[h.column.name, h.rank]) < 2}


def _spelt(text: str, spellings: _Spellings) -> Header | None:
    """A known spelling, perhaps with a unit or a remark after it."""
    bracketed = _BRACKETS.fullmatch(text)
    split = bracketed or _TRAILING.fullmatch(text) or re.fullmatch(r"(.*)(%)", text)
    named = spellings.get(key_of(split[1]), []) if split else []
    unit = split[2].strip() if split else ""
    own = spellings.get(key_of(text), [])
    if header := _in_unit(named, unit):
        return header._replace(rank=0) if own and own[0][1] == 0 else header
    if own:
        return _without_unit(key_of(text), *own[0])
    if bracketed and named:
        column, rank = named[0]
        if not column.unit and currency_factor(unit):
            return Header(column, unit, rank + WITH_REMARK)
        # A remark does no harm on text, or beside a unit that is named anyway: FIT (40 °C).
        plain = not column.unit or _SAYS_ITS_UNIT.search(normalise_name(bracketed[1]))
        if column.kind in TEXT_KINDS or unit in ("°", "deg", "degrees"):
            return Header(column, "", rank + WITH_REMARK)
        return Header(column, "", rank + WITH_REMARK, misfit=not plain or _may_scale(unit))
    return None


def _may_scale(remark: str) -> bool:
    return is_unit(remark) or bool(re.search(r"/|per|\^|km|000|^[kM]|[xe×]-?\d|illion", remark))


def _in_unit(named: list[tuple[Column, int]], unit: str) -> Header | None:
    fitting = [(column, rank) for column, rank in named if fits(column, unit)]
    if not fitting:
        return None
    column, rank = min(fitting, key=lambda one: conversion_factor(unit, one[0].unit) != 1)
    return Header(column, unit, rank)


def _without_unit(key: str, column: Column, rank: int) -> Header:
    if rank == 0 or not column.unit or _SAYS_ITS_UNIT.search(key):
        return Header(column, "", rank)
    if key in _IMPLIED_UNITS:
        return Header(column, _IMPLIED_UNITS[key], rank)
    if _UNIT_NEEDED.search(key) or column.name in _ALWAYS_NEED_A_UNIT:
        return Header(column, "?", rank)
    return Header(column, "", rank, assumed=True)


def split_unit(text: str) -> tuple[list[str], list[str]]:
    """A header's words, and the units that it names: in brackets, or at its end."""
    text = _TEMPERATURE.sub(" ", text)
    units = [inner.strip() for inner in re.findall(r"[(\[]([^()\[\]]*)[)\]]", text)]
    units = [unit for unit in units if is_unit(unit) or currency_factor(unit)]
    for unit in units:
        text = re.sub(rf"[(\[]\s*{re.escape(unit)}\s*[)\]]", " ", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)
    tokens = re.findall(r"[^\s_,]+", text)
    for start in range(max(0, len(tokens) - 5), len(tokens)):
        ending = " ".join(tokens[start:])
        # A capital letter is a label, as in Site A; "year" is mostly that of a date.
        if is_unit(ending) and not re.fullmatch(r"[A-Z]|a|(?i:year|month|week|day)", ending):
            units, tokens = [*units, ending], tokens[:start]
            break
    return [key_of(word) for word in re.findall(r"\w+", " ".join(tokens))], units


def _padded(text: str, row_type: Any) -> Header | None:
    """A known spelling with more words round it."""
    words, units = split_unit(text)
    spellings, found = spellings_of(row_type, vocabulary=True), []
    if len(words) > 7:
        return None
    for start in range(len(words)):
        for end in range(start + 1, len(words) + 1):
            key = "".join(words[start:end])
            if key in spellings and key not in _TOO_GENERAL:
                header = _among_words(key, spellings[key], words[:start] + words[end:], units)
                found += [(header, len(key))] if header else []
    # Fibre miles are route miles times the number of fibres.
    if units and PADDING.issuperset(words) and words not in (["fibre"], ["fiber"]):
        named = [(c, PADDED) for c in columns_of(row_type) if c.name in _NAMED_BY_UNIT]
        header = _in_unit(named, units[0])
        found += [(header, 0)] if header else []
    if not found:
        return None
    # Of "Source Site Name", the longest known part; of equals, the one that the unit is for.
    found.sort(key=lambda one: (one[0].rank, not one[0].unit, -one[1]))
    (best, length), *others = found
    ties = {
        h.column.name for h, n in others if (h.rank, h.unit, n) == (best.rank, best.unit, length)
    }
    if ties - {best.column.name}:
        return None
    return best._replace(misfit=any(conversion_factor(unit, units[0]) != 1 for unit in units[1:]))


def _among_words(
    key: str, named: list[tuple[Column, int]], rest: list[str], units: list[str]
) -> Header | None:
    header = _in_unit(named, units[0]) if units else _without_unit(key, *named[0])
    if header is None and not named[0][0].unit and currency_factor(units[0]):
        header = Header(named[0][0], units[0], 0)
    if header is None or OTHER_MEANING.intersection(rest) or any(map(is_unit, set(rest) - PADDING)):
        return None
    column = header.column
    if PADDING.issuperset(rest):
        # "Route id" or "Cable code" is a label, not the route or the kind of cable.
        labelled = {"id", "no", "nr", "num", "number", "code", "ref"}.intersection(rest)
        return None if labelled and not column.required else header._replace(rank=PADDED)
    sure_of_kind = column.required or column.kind == "date" or column.unit
    if not sure_of_kind or header.assumed or any(word[:1].isdigit() for word in rest):
        return None
    return header._replace(rank=GUESSED)


def has_unit(title: str) -> bool:
    """Whether a header, known or not, names a unit of time, length, rate or share."""
    units = split_unit(title)[1]
    return any(map(is_unit, units)) or "%" in title
