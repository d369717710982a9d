"""Output: results to standard output and files; warnings and progress to standard error."""

import re
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import netavail
from netavail.cli.options import Format
from netavail.cli.progress import progress
from netavail.model.notation.text import escape_for_terminal
from netavail.model.notation.units import conversion_factor
from netavail.model.problem import Problem, input_error
from netavail.model.rows.cell_account import CellAccount

if TYPE_CHECKING:
    from netavail.model.answer import Answer
    from netavail.model.study import Study

A = TypeVar("A", bound="Answer")


def say(text: object) -> None:
    print(escape_for_terminal(str(text)), file=sys.stderr)


def show(text: str) -> None:
    print(escape_for_terminal(text), flush=True)


def warn(warnings: Sequence[str], strict: bool = False) -> None:
    for warning in warnings:
        say(f"warning: {warning}")
    if strict and warnings:
        raise input_error("With --strict, a warning stops the command.", "Nothing was written.")


def tell(problems: Iterable[Problem]) -> None:
    """Errors come last, where they are seen."""
    for problem in sorted(problems, key=lambda problem: problem.severity == "error"):
        say(f"{problem.severity}: {problem}")


def show_accounts(accounts: Sequence[CellAccount]) -> None:
    several = len({account.file for account in accounts}) > 1
    for account in accounts:
        file = Path(account.file)
        name = f"{file.name}, sheet {account.sheet}" if several else account.sheet
        counts = f"{account.read:,} cells read, {account.passed_over:,} passed over"
        if account.not_understood:
            counts += f", {account.not_understood:,} not understood"
        show(f"{file.name if file.stem == account.sheet else name}: {counts}")
        for line in account.lines:
            show(f"  {line}")


def load(path: Path, catalogs: Sequence[str] | None, output: Path | None = None) -> "Study":
    """An output that would be refused is refused before the work, not after it."""
    from netavail.formats.study.overwriting import check_report

    study = netavail.load(path, catalogs=catalogs or ())
    if output:
        check_report(output, (source.path for source in study.sources))
    for problem in study.problems:
        if problem.severity == "note":
            say(f"note: {problem}")
    return study


def deliver(
    compute: Callable[[], A], output: Path | None, printed: Format, strict: bool, **report: Any
) -> A:
    from netavail.report.render import document_of
    from netavail.report.text import as_csv, as_json, as_text

    with progress():
        answer = compute()
        warn(answer.warnings, strict)
        if output:
            netavail.save(answer, output, **report)
    document = document_of(answer)
    if printed is Format.table:
        text = as_text(document, whole=output is None)
    else:
        text = as_csv(document) if printed is Format.csv else as_json(document)
    show(text.removesuffix("\n"))
    if output:
        say(f"Wrote {output}")
    return answer


def numbers(text: str | None, separator: str = ",") -> list[float]:
    try:
        return [float(piece) for piece in text.split(separator)] if text else []
    except ValueError:
        raise input_error(
            f"'{text}' cannot be read.", f"Write numbers separated by '{separator}'."
        ) from None


def interval(text: str | None) -> tuple[float, float] | None:
    ends = numbers(text, ":")
    if text and len(ends) != 2:
        raise input_error(f"'{text}' is not an interval.", "Write FROM:TO.")
    return (ends[0], ends[1]) if text else None


def distance(text: str | None, unit: str) -> float | None:
    if text is None:
        return None
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(\w*)", text.strip())
    size = conversion_factor(match[2] or unit, "km") if match else None
    if not match or size is None:
        raise input_error(f"'{text}' is not a distance.", f"Write 2, which is {unit}, or 300m.")
    return float(match[1]) * (size / (conversion_factor(unit, "km") or 1))
