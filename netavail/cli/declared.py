"""Making a command from a question's declaration in `registry.py`.

Typer reads a command's options from the signature of its function, so that signature is built here.
"""

from collections.abc import Callable
from functools import partial
from inspect import Parameter, Signature
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import netavail
from netavail.cli import options
from netavail.cli.answering import Delivery, deliver, deliver_with_new_study, load_study
from netavail.cli.options import SHARED_OPTIONS, Format
from netavail.registry import Command, OwnOption


def declared_command(question_name: str, command: Command) -> Callable[..., None]:
    """Return a function for Typer that asks `netavail.QUESTION_NAME` about one study."""

    def run_command(
        *,
        study: Path,
        output: Path | None,
        catalog: list[str] | None,
        printed_format: Format,
        strict: bool,
        report: Path | None = None,
        force: bool = False,
        **further_options: Any,
    ) -> None:
        """Ask the question. `output` is the new study if it makes one, and else the report."""
        ask = partial(getattr(netavail, question_name), **_keywords(further_options))
        if command.new_study:
            delivery = Delivery(report, printed_format, strict)
            deliver_with_new_study(ask, study, catalog, output, delivery, force=force)
        else:
            loaded_study = load_study(study, catalog, output)
            deliver(partial(ask, loaded_study), Delivery(output, printed_format, strict))

    parameters = _parameters(command)
    run_command.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    run_command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run_command


def _keywords(option_values: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments for the question. An option that was not given is left out."""
    keywords = {}
    for keyword, value in option_values.items():
        if value is None:
            continue
        shared_option = SHARED_OPTIONS.get(keyword)
        if shared_option and shared_option.read:
            keywords[keyword] = shared_option.read(value)
        else:
            keywords[keyword] = value
    return keywords


def _parameters(command: Command) -> list[Parameter]:
    """Return the command's parameters, in the order of its help."""
    return [
        _parameter("study", options.StudyPath, Parameter.empty),
        *_output_parameters(command),
        *map(_declared_parameter, command.options),
        _parameter("catalog", options.Catalogs, default=None),
        _parameter("printed_format", options.PrintedFormat, Format.TABLE),
        _parameter("strict", options.Strict, default=False),
    ]


def _output_parameters(command: Command) -> list[Parameter]:
    """Return -o for the report; or, if a study is made, -o for that, --report and --force."""
    if not command.new_study:
        return [_parameter("output", options.Output, default=None)]
    help_text = f"{command.new_study}: a .xlsx file, or with no ending a folder of CSV files."
    new_study = Annotated[Path | None, Option("--output", "-o", help=help_text)]
    return [
        _parameter("output", new_study, default=None),
        _parameter("report", options.Report, default=None),
        _parameter("force", options.Force, default=False),
    ]


def _declared_parameter(option: str | OwnOption) -> Parameter:
    """Return the parameter of a shared option, which is given by name, or of a command's own."""
    if isinstance(option, str):
        shared_option = SHARED_OPTIONS[option]
        return _parameter(option, shared_option.annotation, shared_option.default)
    flag = "--" + option.keyword.replace("_", "-")
    annotation = Annotated[option.kind, Option(flag, help=option.help)]  # type: ignore[name-defined]
    return _parameter(option.keyword, annotation, option.default)


def _parameter(name: str, annotation: Any, default: Any) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, annotation=annotation, default=default)
