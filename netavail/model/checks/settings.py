"""Checks on the settings that shape a customer's table."""

from collections.abc import Callable, Iterator

from netavail.model.problem import InputError, Problem
from netavail.model.rows.settings import Settings
from netavail.model.schema.customer_table import chosen_columns, language_named


def check_settings(settings: Settings) -> Iterator[Problem]:
    checks: dict[str, Callable[[], object]] = {
        "customer_columns": lambda: chosen_columns(settings.customer_columns),
        "language": lambda: language_named(settings.language),
    }
    for name, check in checks.items():
        try:
            check()
        except InputError as error:
            # A warning, since a study of format 1 may have had such a row of its own.
            yield from (settings.origin.warning(name, p.message, p.remedy) for p in error.problems)
