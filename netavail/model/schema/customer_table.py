"""What a planner can choose about a customer's table."""

from collections.abc import Sequence

from netavail.model.problem import input_error, remedy_with_suggestion
from netavail.model.schema.columns import normalise_name

COLUMNS = tuple(
    "service from to protection status minutes_per_year availability outages_per_year "
    "mean_outage_h target_availability target_minutes_per_year meets_target breach_probability "
    "period switchovers_per_year switching_minutes_per_year planned_minutes_per_year "
    "short_minutes_per_year short_outages_per_year lost_tb_per_year note".split()
)
_ALSO = {"target": "target_availability", "downtime": "minutes_per_year"}
_ALSO |= {"targetmet": "meets_target", "chanceofabreach": "breach_probability"}
_LANGUAGES = {
    "en": "english",
    "de": "german deutsch",
    "fr": "french français francais",
    "es": "spanish español espanol",
}


def chosen_columns(texts: Sequence[str]) -> tuple[str, ...]:
    """In the order given, after the service's name. `no NAME` takes one out of the usual ones."""
    known = {normalise_name(name): name for name in COLUMNS} | _ALSO
    typed = (each.strip() for text in texts for each in text.replace(";", ",").split(","))
    shown, hidden = list[str](), set[str]()
    for text in filter(None, typed):
        name = text.removeprefix("no ").removeprefix("-")
        if normalise_name(name) not in known:
            remedy = remedy_with_suggestion(name, COLUMNS, f"It has: {', '.join(COLUMNS)}.")
            raise input_error(f"A customer's table has no column '{name}'.", remedy)
        (shown.append if name == text else hidden.add)(known[normalise_name(name)])
    names = ("service", *(name for name in shown or COLUMNS if name not in hidden))
    return tuple(dict.fromkeys(names)) if shown or hidden else ()


def language_named(text: str | None) -> str:
    word = (text or "en").strip().casefold()
    for code, names in _LANGUAGES.items():
        if word in (code, *names.split()):
            return code
    raise input_error(f"A customer's table cannot be in '{text}'.", "Choose en, de, fr or es.")
