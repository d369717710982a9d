"""Numbers as people type them: with either decimal mark, thousands separators and a unit.

The *decimal mark* is "." or ",", and "" where it is not known. Most spellings can be read in only
one way, and so *prove* their mark: 1,5 and 1.234,5 prove the comma. But 2.334 is *ambiguous*, since
it could be 2334. It is never guessed at: it is refused unless something else settles the mark.
"""

import re
from collections.abc import Iterable
from decimal import Decimal
from math import isfinite
from typing import NamedTuple

from netavail import limits
from netavail.formats.containers.cells import Cell, Percent, Shown, as_decimal, text_of
from netavail.messages import Message, message
from netavail.model.problem import input_error

MARKS = {"point": ".", "comma": ","}  # by the word for each in settings and options
QUOTED_CHARACTERS = 60  # A message quotes so much of a cell, which is enough to recognise it.

_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)"  # with their marks and separators
    r"(?:[eE](?P<exponent>[+-]?\d{1,3}))?"
    r"(?: ?(?P<unit>\D.*))?",
    re.ASCII,
)
# One separator throughout. Groups of two digits are India's: 12,34,567.
_GROUPED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\D)(\d{2,3}\1)*\d{3}")
_AMBIGUOUS_DIGITS = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,])\d{3}")
# A typeset minus, and the wide characters of East Asian keyboards.
_TO_ASCII = str.maketrans("−０１２３４５６７８９．，％", "-0123456789.,%")
_OTHER_MARK = {".": ",", ",": "."}


class CellError(ValueError):
    """A cell cannot be read. Whoever catches this knows the cell's address, and adds it.

    Its `args` are always two: what is wrong, and the remedy. A message brings its own remedy,
    unless another is given.
    """

    def __init__(self, problem: str, remedy: str = "") -> None:
        if isinstance(problem, Message):
            remedy = remedy or problem.remedy
            problem = problem.statement
        super().__init__(problem, remedy)


class Number(NamedTuple):
    """A number as it was written. It is a Decimal, so that 99.999 % keeps its digits exactly."""

    value: Decimal
    unit: str = ""  # whatever follows the digits
    mark: str = ""  # the decimal mark that its spelling proves, if any


class _Digits(NamedTuple):
    """The digits of a number, without marks and separators."""

    whole: str
    fraction: str
    proved_mark: str


def mark_named(name: str | None) -> str:
    """Return the decimal mark for the word point or comma, and "" for None.

    Any other word raises an InputError.
    """
    if name is None:
        return ""
    if name not in MARKS:
        raise input_error(message("values.unknown_decimal_mark", name=name))
    return MARKS[name]


def read_number(cell: Cell, mark: str = "", *, below_1000: bool = False) -> Number:
    """Return the number in a cell, with its unit. Raise a CellError if there is no clear number.

    An ambiguous number such as 2.334 is settled by `mark`, or by `below_1000`, which says that
    thousands cannot be meant in this column.
    """
    number = number_or_none(cell, mark, below_1000=below_1000)
    if number is None:
        raise CellError(_why_no_number(cell))
    return number


def number_or_none(cell: Cell, mark: str = "", *, below_1000: bool = False) -> Number | None:
    """Return what `read_number` does, but None in place of its error, which is slow to word."""
    if isinstance(cell, float):
        return _stored_number(cell)
    match = _match_number(cell)
    if not match:
        return None
    ambiguous = _AMBIGUOUS_DIGITS.fullmatch(match["digits"])
    if not ambiguous:
        digits = _split_digits(match["digits"], ".") or _split_digits(match["digits"], ",")
    elif match["exponent"] or below_1000:  # Nobody separates thousands in 2.334e5.
        digits = _split_digits(match["digits"], ambiguous["mark"])
    elif mark:
        digits = _split_digits(match["digits"], mark)
    else:
        return None
    if digits is None:
        return None
    exponent = match["exponent"] or 0
    value = Decimal(f"{match['sign']}{digits.whole or 0}.{digits.fraction}e{exponent}")
    unit = (match["unit"] or "").strip()
    if ambiguous and not match["exponent"]:
        # An ambiguous number proves no mark, however it was settled.
        return Number(value, unit)
    return Number(value, unit, digits.proved_mark)


def _stored_number(cell: float) -> Number | None:
    """Return a cell that its workbook stores as a number, with the unit of its number format."""
    if not isfinite(cell):
        return None
    value = as_decimal(cell)
    if isinstance(cell, Percent):
        return Number(value * 100, "%")
    # A `Shown` is a number whose format adds a unit or scales it.
    if isinstance(cell, Shown):
        return Number(value, cell.unit)
    return Number(value)


def _match_number(cell: Cell) -> re.Match[str] | None:
    """Take a text apart into sign, digits, exponent and unit. Return None if it is no number."""
    if not isinstance(cell, str):
        return None
    text = text_of(cell)
    if len(text) > limits.NUMBER_CHARACTERS:
        return None
    return _NUMBER.fullmatch(text.translate(_TO_ASCII))


def _split_digits(digits: str, mark: str) -> _Digits | None:
    """Read digits such as 1.234,5 with a decimal mark. Return None if that mark makes no sense."""
    whole, mark_if_present, fraction = digits.partition(mark)
    if fraction and not fraction.isdigit():
        return None
    if whole.isdigit() or not whole:
        return _Digits(whole, fraction, proved_mark=mark_if_present)
    if not _GROUPED_THOUSANDS.fullmatch(whole):
        return None
    # The commas in 1,234,567 prove the point, but the spaces in 1 234 567 prove nothing.
    is_proved = mark_if_present or _OTHER_MARK[mark] in whole
    return _Digits(re.sub(r"\D", "", whole), fraction, proved_mark=mark if is_proved else "")


def _why_no_number(cell: Cell) -> Message:
    """Return the error for a cell in which `number_or_none` found no number."""
    if isinstance(cell, float):
        return message("values.not_finite", value=cell)
    match = _match_number(cell)
    ambiguous = _AMBIGUOUS_DIGITS.fullmatch(match["digits"]) if match else None
    if not ambiguous:
        return message("values.not_a_number", text=text_of(cell)[:QUOTED_CHARACTERS])
    digits = ambiguous[0]
    return message(
        "values.ambiguous_number",
        digits=digits,
        mark=ambiguous["mark"],
        as_thousands=digits.replace(ambiguous["mark"], ""),
    )


def marks_proved(cells: Iterable[Cell]) -> set[str]:
    """Return the decimal marks that the numbers in these cells prove: none, one, or both."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            number = number_or_none(cell)
            if number is not None and number.mark:
                marks.add(number.mark)
    return marks


def is_ambiguous(cell: Cell) -> bool:
    """Return whether a cell is a text such as 2.334, whose value depends on the decimal mark."""
    if not isinstance(cell, str) or len(cell) > limits.NUMBER_CHARACTERS:
        return False
    match = _NUMBER.fullmatch(text_of(cell))
    if not match or match["exponent"]:
        return False
    return bool(_AMBIGUOUS_DIGITS.fullmatch(match["digits"]))
