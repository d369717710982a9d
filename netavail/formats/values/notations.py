"""Two other ways to write a number: a coordinate in degrees and minutes, and "five nines"."""

import re
from decimal import Decimal
from typing import NamedTuple

from netavail.formats.values.numbers import CellError
from netavail.messages import message


class _Hemispheres(NamedTuple):
    """The letters that stand for the sign of a coordinate."""

    positive: str
    negative: str


HEMISPHERES = {"latitude": _Hemispheres("N", "S"), "longitude": _Hemispheres("E", "W")}
_COORDINATE_DECIMALS = 10  # A hundredth of a millimetre; the rest is the noise of dividing by 60.

_AMOUNT = r"\d{1,3}(?:[.,]\d+)?"
# O is matched only to be refused: it is east in German, and west in French and Spanish.
_COORDINATE = re.compile(
    rf"(?P<prefix>[NSEWO+-]?) ?(?P<degrees>{_AMOUNT})"
    rf"(?:(?: ?[°º˚d:] ?| )(?P<minutes>{_AMOUNT})(?:(?: ?['′’m:] ?| )(?P<seconds>{_AMOUNT}))?)?"
    r" ?(?:[°º˚'′’\"″”]{1,2})? ?(?P<suffix>[NSEWO]?)"
)
_NINES = re.compile(r"(?P<count>\w+?)[ -]?(?:nines?|9'?s|[x×] ?9'?s?|neunen|neufs?|nueves)")
_WORDS_OF_COUNT = {
    2: "2 two zwei deux dos",
    3: "3 three drei trois tres",
    4: "4 four vier quatre cuatro",
    5: "5 five fünf cinq cinco",
    6: "6 six sechs seis",
    7: "7 seven sieben sept siete",
    8: "8 eight acht huit ocho",
    9: "9 nine neun neuf nueve",
}
_COUNT_OF_WORD = {word: count for count, words in _WORDS_OF_COUNT.items() for word in words.split()}


def read_degrees(text: str, axis: str) -> float | None:
    """Return the signed degrees of a coordinate such as 50°43'48"N, W 7 06.5 or 50.73 S.

    `axis` is latitude or longitude. Return None for a text with neither minutes nor a hemisphere,
    which the caller reads as a plain number. Raise a CellError for a coordinate that is unclear.
    """
    match = _COORDINATE.fullmatch(text)
    if not match:
        return None
    hemisphere = match["prefix"].strip("+-") + match["suffix"]
    if not hemisphere and not match["minutes"]:
        return None
    positive, negative = HEMISPHERES[axis]
    has_minus = match["prefix"] == "-"
    if hemisphere and (has_minus or hemisphere not in (positive, negative)):
        raise CellError(
            message(
                "values.unclear_hemisphere",
                text=text,
                axis=axis,
                positive=positive,
                negative=negative,
            )
        )
    written_amounts = match.group("degrees", "minutes", "seconds")
    amounts = [float(amount.replace(",", ".")) for amount in written_amounts if amount]
    only_last_has_fraction = all(amount.is_integer() for amount in amounts[:-1])
    if max(amounts[1:], default=0) >= 60 or not only_last_has_fraction:
        raise CellError(message("values.not_degrees_and_minutes", text=text))
    degrees = sum(amount / 60**power for power, amount in enumerate(amounts))
    degrees = round(degrees, _COORDINATE_DECIMALS)
    return -degrees if has_minus or hemisphere == negative else degrees


def read_nines(text: str) -> Decimal | None:
    """Return the availability that a text stands for, 0.99999 for "five nines", or else None."""
    match = _NINES.fullmatch(text.casefold())
    if not match or match["count"] not in _COUNT_OF_WORD:
        return None
    return 1 - Decimal(10) ** -_COUNT_OF_WORD[match["count"]]
