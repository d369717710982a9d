"""How a column is declared. One declaration drives the reader, the blank study and the manual."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, Literal, cast

from netavail.model.problem import Origin
from netavail.model.schema.uses import ALWAYS, Use

Kind = Literal[
    "name",
    "text",
    "list",
    "number",
    "count",
    "count or all",
    "probability",
    "availability",
    "target",
    "choice",
    "flag",
    "scheme",
    "redundancy",
    "quantity",
    "date",
]
TEXT_KINDS = ("name", "text", "list", "choice", "flag", "scheme", "redundancy")
LARGEST = 1e15


@dataclass(frozen=True)
class Column:
    kind: Kind
    help: str
    name: str = ""
    attribute: str = ""
    spellings: tuple[str, ...] = ()
    required: bool = False
    unit: str = ""
    low: float = 0.0
    high: float = LARGEST
    positive: bool = False
    infinite: bool = False  # may be written "infinite"
    choices: tuple[str, ...] = ()
    refers_to: str = ""  # the sheet whose names it holds
    on_trial: bool = False  # older files may have a column of their own under its name
    # Its name is also a spelling of this other column, and means that one unless it is there too.
    yields_to: str = ""
    default: Any = None
    use: Use = ALWAYS
    since: int = 1  # the study format that has it; an older release would pass over it

    def is_filled(self, row: "Row") -> bool:
        return getattr(row, self.attribute) not in (None, self.default)

    @property
    def may_be_thousands(self) -> bool:
        return self.kind in ("number", "count", "quantity", "date") and self.high >= 1000


def column(kind: Kind, help: str, also: str = "", **details: Any) -> Any:
    """A dataclass field that is a column. `also` lists its other spellings, best first."""
    declared = Column(kind, help, spellings=tuple(filter(None, also.split(", "))), **details)
    return field(default=declared.default, metadata={"column": declared})


def optional(row_type: type["Row"], attribute: str) -> Any:
    """Another row type's column, but not required."""
    declared = next(each for each in columns_of(row_type) if each.attribute == attribute)
    return field(default=None, metadata={"column": replace(declared, required=False)})


@dataclass(frozen=True)
class Row:
    origin: Origin = field(default_factory=Origin, compare=False, repr=False, kw_only=True)


def columns_of(row_type: type[Row]) -> tuple[Column, ...]:
    return _declared(cast(Hashable, row_type))


@cache
def _declared(row_type: Any) -> tuple[Column, ...]:
    declared = [(f.name, f.metadata["column"]) for f in fields(row_type) if f.metadata]
    return tuple(replace(c, attribute=name, name=c.name or name) for name, c in declared)


def normalise_name(text: str) -> str:
    """A header or keyword without its case, spaces and punctuation."""
    return re.sub(r"[^\w+:]|_", "", text.casefold()).rstrip(":")
