"""Units, and the ways in which planners write them in English, German, French and Spanish.

A *family* is the units of one kind of quantity, such as time. Each maps a unit's spellings to its
size in the family's base unit: hours, km, Gb/s, FIT, or cuts per 100 km and year. Spellings are
kept as `_normalise_unit` leaves them, and are listed with spaces between them.
"""

import re
from typing import NamedTuple

HOURS_PER_YEAR = 8760.0
MINUTES_PER_YEAR = 525600.0
FIT = 1e-9  # failures an hour
PERIOD_HOURS = {"month": 730.0, "quarter": 2190.0, "year": HOURS_PER_YEAR}
CURRENCY = "[€$£¥]|EUR|USD|GBP|CHF"  # a regular expression


class _Family(NamedTuple):
    """The units of one kind of quantity."""

    sizes: dict[str, float]  # by spelling
    usual_units: str  # for a remedy


class DownTimeUnit(NamedTuple):
    """A unit of down time such as min/month, as the hours in a minute and in a month."""

    unit_h: float
    period_h: float


def _sizes_by_spelling(*units: tuple[str, float]) -> dict[str, float]:
    """Return the size of each spelling, given each unit's spellings and its size."""
    return {spelling: size for spellings, size in units for spelling in spellings.split()}


def _rate_spellings(events: str, spans: str) -> str:
    """List each way to write so many events in a span: /h 1/h failures/h."""
    return " ".join(f"{event}/{span}" for event in ("", *events.split()) for span in spans.split())


def _multiples_of_hours(factors: str) -> str:
    """List each way to write a multiple of hours, given the factor's spellings: 1e6h 1e6hours."""
    return " ".join(factor + hour for factor in factors.split() for hour in _HOUR.split())


_YEAR = "a y yr yrs year years jahr jahre jahren an ans année années annum año años"
_HOUR = "h hr hrs hour hours std stunde stunden heure heures hora horas"
_MILLION_HOURS = _multiples_of_hours("million mio mio. millionen milliond' millónde 10^6 1e6")
_BILLION_HOURS = _multiples_of_hours("billion 10^9 1e9")
_FAILURES = "1 f failure failures fails ausfälle pannes défaillances fallos"
_TIME = _sizes_by_spelling(
    ("ms msec millisecond milliseconds", 1 / 3.6e6),
    ("s sec secs second seconds sek sekunden seconde secondes segundo segundos", 1 / 3600),
    ("min mins minute minutes minuten minuto minutos", 1 / 60),
    (f"{_HOUR} hh:mm h:mm hh:mm:ss h:mm:ss", 1),
    ("d day days tag tage tagen jour jours día días dias", 24),
    ("w wk week weeks woche wochen semaine semaines semana semanas", 168),
    ("month months mo monat monate monaten mois mes meses", 730),
    ("quarter quarters quartal trimestre", 2190),
    (_YEAR, HOURS_PER_YEAR),
    ("kh khrs", 1e3),
    (_MILLION_HOURS, 1e6),
)
_LENGTH = _sizes_by_spelling(
    ("km kms kilometre kilometres kilometer kilometers kilomètres kilómetros kilometros", 1),
    ("m metre metres meter meters mètres metros", 0.001),
    ("cm centimetres centimeters", 1e-5),
    ("mi mile miles meilen millas", 1.609344),
    ("ft foot feet fuß fuss pieds pies", 0.0003048),
    ("kft", 0.3048),
    ("inch inches", 0.0000254),
)
_BANDWIDTH = _sizes_by_spelling(
    ("gbps gb/s gbit/s g", 1),
    ("mbps mb/s mbit/s m", 0.001),
    ("kbps kb/s kbit/s", 1e-6),
    ("tbps tb/s tbit/s t", 1000),
)
_FAILURE_RATE = _sizes_by_spelling(
    (f"fit fits fit/km 1e-9/h 10^-9/h {_rate_spellings(_FAILURES, _BILLION_HOURS)}", 1),
    (f"fpmh 10-6/h 1e-6/h 10^-6/h {_rate_spellings(_FAILURES, _MILLION_HOURS)}", 1e3),
    (_rate_spellings(_FAILURES, _HOUR), 1e9),
    (_rate_spellings(_FAILURES, _YEAR), 1e9 / HOURS_PER_YEAR),
)
_CUT_RATE = _sizes_by_spelling((_rate_spellings("cuts", "100km/year 100km/yr 100km/a"), 1))
_FAMILIES = (
    _Family(_TIME, "s, min, h, d or years"),
    _Family(_LENGTH, "km, m, mi or ft"),
    _Family(_BANDWIDTH, "Gbps, Mbps or kbps"),
    _Family(_FAILURE_RATE, "FIT, per million hours, per hour or per year"),
    _Family(_CUT_RATE, "cuts/100 km/year"),
)
_UNITS_OF_NO_FAMILY = ("%", "°", "deg", "degrees")
_PLAIN_CHARACTERS = str.maketrans({"⁶": "^6", "⁹": "^9", "’": "'"})


def _normalise_unit(written: str) -> str:
    """Return a unit in lower case, with no spaces, and with a slash for the word "per"."""
    plain = written.casefold().translate(_PLAIN_CHARACTERS)
    slashed = re.sub(r"\b(per|pro|par|por)\b", "/", plain)
    return slashed.replace(" ", "").replace("per10", "/10").rstrip(".")


def _unit_and_period(written: str) -> tuple[str, str]:
    """Split "min/month" or "minutes a month" in two. The period is empty if there is none."""
    unit, _, period = _normalise_unit(written.replace(" a ", "/")).partition("/")
    return unit, period


def is_unit(written: str) -> bool:
    """Return whether a text is a unit of any kind, other than a currency."""
    spelling = _normalise_unit(written)
    if spelling in _UNITS_OF_NO_FAMILY or parse_down_time_unit(written):
        return True
    return any(spelling in family.sizes for family in _FAMILIES)


def conversion_factor(written: str, unit: str) -> float | None:
    """Return how many of `unit` make one `written` unit, or None if they are of different kinds."""
    from_unit = _normalise_unit(written)
    to_unit = _normalise_unit(unit)
    for family in _FAMILIES:
        if to_unit in family.sizes and from_unit in family.sizes:
            return family.sizes[from_unit] / family.sizes[to_unit]
    return None


def currency_factor(written: str) -> float | None:
    """Return 1 for €, 1000 for k€ and a million for M€, or None if the text is no currency.

    T stands for a thousand, as in the German TEUR. Currencies are never converted.
    """
    match = re.fullmatch(rf"(?P<prefix>k|K|T|M|Mio\.?)? ?(?:{CURRENCY})", written)
    if match is None:
        return None
    if not match["prefix"]:
        return 1.0
    return 1e6 if match["prefix"].startswith("M") else 1e3


def parse_down_time_unit(written: str) -> DownTimeUnit | None:
    """Read a unit of down time such as min/month. Return None for any other text."""
    unit, period = _unit_and_period(written)
    if unit in _TIME and period in _TIME:
        return DownTimeUnit(_TIME[unit], _TIME[period])
    return None


def period_of_percentage(written: str) -> float | None:
    """Return the hours of the period in a unit such as %/month, or None for any other text."""
    unit, period = _unit_and_period(written)
    return _TIME.get(period) if unit == "%" else None


def usual_units_like(unit: str) -> str:
    """List the usual units of the same kind, for a remedy. A unit of no family stands alone."""
    spelling = _normalise_unit(unit)
    for family in _FAMILIES:
        if spelling in family.sizes:
            return family.usual_units
    return unit
