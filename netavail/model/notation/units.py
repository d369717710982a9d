"""Units, and the ways in which they are written."""

import re

HOURS_PER_YEAR = 8760.0
MINUTES_PER_YEAR = 525600.0
FIT = 1e-9  # failures an hour
PERIOD_HOURS = {"month": 730.0, "quarter": 2190.0, "year": HOURS_PER_YEAR}


def _spellings(*units: tuple[str, float]) -> dict[str, float]:
    return {word: size for words, size in units for word in words.split()}


def _per(what: str, spans: str) -> str:
    """Each way to write so many of something in a span: /h, 1/h, failures/h."""
    return " ".join(f"{each}/{span}" for each in ("", *what.split()) for span in spans.split())


_YEAR = "a y yr yrs year years jahr jahre jahren an ans année années annum año años"
_HOUR = "h hr hrs hour hours std stunde stunden heure heures hora horas"
_MILLION_HOURS = " ".join(
    million + hour
    for million in ("million", "mio", "mio.", "millionen", "milliond'", "millónde", "10^6", "1e6")
    for hour in _HOUR.split()
)
_BILLION_HOURS = " ".join(n + hour for n in ("billion", "10^9", "1e9") for hour in _HOUR.split())
_FAILURES = "1 f failure failures fails ausfälle pannes défaillances fallos"
_TIME = _spellings(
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
_LENGTH = _spellings(
    ("km kms kilometre kilometres kilometer kilometers kilomètres kilómetros kilometros", 1),
    ("m metre metres meter meters mètres metros", 0.001),
    ("cm centimetres centimeters", 1e-5),
    ("mi mile miles meilen millas", 1.609344),
    ("ft foot feet fuß fuss pieds pies", 0.0003048),
    ("kft", 0.3048),
    ("inch inches", 0.0000254),
)
_BANDWIDTH = _spellings(
    ("gbps gb/s gbit/s g", 1),
    ("mbps mb/s mbit/s m", 0.001),
    ("kbps kb/s kbit/s", 1e-6),
    ("tbps tb/s tbit/s t", 1000),
)
_RATE = _spellings(
    (f"fit fits fit/km 1e-9/h 10^-9/h {_per(_FAILURES, _BILLION_HOURS)}", 1),
    (f"fpmh 10-6/h 1e-6/h 10^-6/h {_per(_FAILURES, _MILLION_HOURS)}", 1e3),
    (_per(_FAILURES, _HOUR), 1e9),
    (_per(_FAILURES, _YEAR), 1e9 / HOURS_PER_YEAR),
)
_CUTS = _spellings((_per("cuts", "100km/year 100km/yr 100km/a"), 1))
_FAMILIES = (
    (_TIME, "s, min, h, d or years"),
    (_LENGTH, "km, m, mi or ft"),
    (_BANDWIDTH, "Gbps, Mbps or kbps"),
    (_RATE, "FIT, per million hours, per hour or per year"),
    (_CUTS, "cuts/100 km/year"),
)
CURRENCY = "[€$£¥]|EUR|USD|GBP|CHF"
_POWERS = str.maketrans({"⁶": "^6", "⁹": "^9", "’": "'"})


def currency_factor(written: str) -> float | None:
    """1 for €, 1000 for k€; None if it is no currency."""
    match = re.fullmatch(rf"(k|K|T|M|Mio\.?)? ?(?:{CURRENCY})", written)
    if match is None:
        return None
    if not match[1]:
        return 1.0
    return 1e6 if match[1].startswith("M") else 1e3


def _word(written: str) -> str:
    slashed = re.sub(r"\b(per|pro|par|por)\b", "/", written.casefold().translate(_POWERS))
    return slashed.replace(" ", "").replace("per10", "/10").rstrip(".")


def is_unit(written: str) -> bool:
    word = _word(written)
    if word in ("%", "°", "deg", "degrees") or share_of_period(written):
        return True
    return any(word in family for family, _ in _FAMILIES)


def conversion_factor(written: str, unit: str) -> float | None:
    """What one `written` unit is in `unit`, or None if it is no unit of that kind."""
    word, unit = _word(written), _word(unit)
    for family, _ in _FAMILIES:
        if unit in family and word in family:
            return family[word] / family[unit]
    return None


def share_of_period(written: str) -> tuple[float, float] | None:
    """For a down time such as min/month: the hours of its unit, and those of its period."""
    unit, _, period = _word(written.replace(" a ", "/")).partition("/")
    return (_TIME[unit], _TIME[period]) if unit in _TIME and period in _TIME else None


def units_like(unit: str) -> str:
    """The usual units of the same kind, for a remedy."""
    return next((usual for family, usual in _FAMILIES if _word(unit) in family), unit)


def period_of_percentage(written: str) -> float | None:
    """The hours of the period in a unit such as %/month."""
    unit, _, period = _word(written.replace(" a ", "/")).partition("/")
    return _TIME.get(period) if unit == "%" else None
