"""Commands that weigh alternatives."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import netavail
from netavail.cli import console
from netavail.cli import options as o
from netavail.model.problem import input_error

if TYPE_CHECKING:
    from netavail.model.study import Study


def compare(
    study: o.StudyPath,
    other: Annotated[Path | None, Argument(help="A second study, for before and after.")] = None,
    output: o.Output = None,
    schemes: Annotated[str | None, Option(help="Default: none,1+1,restoration.")] = None,
    customer: o.Customer = None,
    service: o.Services = None,
    method: o.Method = "auto",
    tolerance: o.Tolerance = None,
    catalog: o.Catalogs = None,
    printed: o.Printed = o.Format.table,
    strict: o.Strict = False,
) -> None:
    """Set protection schemes, or two studies, side by side."""
    if other and schemes:
        raise input_error(
            "Two studies are compared as they stand.", "Leave out --schemes, or the second study."
        )
    loaded = console.load(study, catalog, output)
    if other:
        ask: Any = partial(netavail.difference, loaded, console.load(other, catalog, output))
    else:
        ask = partial(netavail.compare, loaded, schemes=schemes or "none,1+1,restoration")
    console.deliver(
        lambda: ask(method=method, tolerance=tolerance, customer=customer, services=service or ()),
        output,
        printed,
        strict,
    )


def sweep(
    study: o.StudyPath,
    vary: Annotated[
        list[str],
        Option(
            metavar="ITEM.COLUMN=FROM:TO:STEPS",
            help="A catalog number, links.length_km or links.scale.",
        ),
    ],
    output: o.Output = None,
    log: Annotated[bool, Option("--log", help="Steps of equal ratio.")] = False,
    schemes: Annotated[
        str | None, Option(help="A line for each, such as none,ring,restoration.")
    ] = None,
    customer: o.Customer = None,
    service: o.Services = None,
    method: o.Method = "auto",
    tolerance: o.Tolerance = None,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
    catalog: o.Catalogs = None,
    printed: o.Printed = o.Format.table,
    strict: o.Strict = False,
) -> None:
    """Vary one input over a range."""
    from netavail.questions.sweep import read_range

    if len(vary) > 1:
        raise input_error(
            "A sweep varies one input.", "Give --vary once; `sensitivity` takes many."
        )
    what, values = read_range(vary[0], log)
    ask = partial(
        netavail.sweep,
        console.load(study, catalog, output),
        what,
        values,
        schemes=schemes or (),
        method=method,
        tolerance=tolerance,
        customer=customer,
        services=service or (),
        workers=workers,
        scheduler=scheduler,
    )
    console.deliver(ask, output, printed, strict)


def sensitivity(
    study: o.StudyPath,
    output: o.Output = None,
    customer: o.Customer = None,
    service: o.Services = None,
    tolerance: o.Tolerance = None,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
    catalog: o.Catalogs = None,
    printed: o.Printed = o.Format.table,
    strict: o.Strict = False,
) -> None:
    """Give optimistic and pessimistic results, and show which input matters."""
    ask = partial(
        netavail.sensitivity,
        console.load(study, catalog, output),
        tolerance=tolerance,
        customer=customer,
        services=service or (),
        workers=workers,
        scheduler=scheduler,
    )
    console.deliver(ask, output, printed, strict)


def improve(
    study: o.StudyPath,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="The improved study: .xlsx, or with no ending a CSV folder."),
    ] = None,
    report: o.Report = None,
    budget: Annotated[float | None, Option(help="Do the most that this buys.")] = None,
    schemes: Annotated[
        str | None, Option(help="Those it may use. Default: 1+1, restoration and those in use.")
    ] = None,
    new_links: Annotated[
        bool, Option("--new-links", help="Also try links between near neighbours.")
    ] = False,
    customer: o.Customer = None,
    force: o.Force = False,
    catalog: o.Catalogs = None,
    printed: o.Printed = o.Format.table,
    strict: o.Strict = False,
) -> None:
    """Find the cheapest way to meet every target."""
    loaded, output, report = _for_a_new_study(study, catalog, output, report, force)
    ask = partial(
        netavail.improve,
        loaded,
        budget=budget,
        schemes=schemes or (),
        new_links=new_links,
        customer=customer,
    )
    plan = console.deliver(ask, report, printed, strict)
    if output:
        netavail.save(plan.study, output, force=force)
        console.say(f"Wrote {output}")


def capacity(
    study: o.StudyPath,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="The sized study: .xlsx, or with no ending a CSV folder."),
    ] = None,
    report: o.Report = None,
    size_for: Annotated[
        str, Option(help="single or double, to survive every such failure; or targets.")
    ] = "single",
    seed: o.Seed = 0,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
    force: o.Force = False,
    catalog: o.Catalogs = None,
    printed: o.Printed = o.Format.table,
    strict: o.Strict = False,
) -> None:
    """Give each link's load, and the capacity that it needs."""
    loaded, output, report = _for_a_new_study(study, catalog, output, report, force)
    ask = partial(
        netavail.capacity,
        loaded,
        size_for=size_for,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
    )
    sized = console.deliver(ask, report, printed, strict)
    if output:
        netavail.save(sized.study, output, force=force)
        console.say(f"Wrote {output}")


def diversity(
    study: Annotated[Path, Argument(help="A study; or the first of two files of routes.")],
    other: Annotated[Path | None, Argument(help="The second file of routes.")] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="The study with the new risks; for two files, the report."),
    ] = None,
    report: o.Report = None,
    within: Annotated[
        str | None, Option(metavar="METRES", help="Lines this near are in one trench. Default: 50.")
    ] = None,
    customer: o.Customer = None,
    service: o.Services = None,
    folder: o.Folders = None,
    other_folder: Annotated[
        list[str] | None, Option(help="The same for the second file. Repeatable.")
    ] = None,
    force: o.Force = False,
    catalog: o.Catalogs = None,
    printed: o.Printed = o.Format.table,
    strict: o.Strict = False,
) -> None:
    """Find where routes that should be apart share a trench, a node or a risk."""
    from netavail.formats.study.overwriting import check_report

    metres = console.distance(within or "50", "m") or 0
    if other:
        if customer or service or catalog or (output and report):
            remedy = "Leave out --customer, --service and --catalog, and name one report."
            raise input_error("Two files of routes are compared with no study.", remedy)
        if report := report or output:
            check_report(report, [study, other])
        folders = {"folders": folder or (), "other_folders": other_folder or ()}
        console.deliver(
            partial(netavail.overlap, study, other, within_m=metres, **folders),
            report,
            printed,
            strict,
        )
        return
    if folder or other_folder or study.suffix.lower() in (".kml", ".kmz", ".geojson", ".shp"):
        remedy = "Name the second file, or make a study of this one with `netavail import`."
        raise input_error("A file of routes is compared with another.", remedy, str(study))
    loaded, output, report = _for_a_new_study(study, catalog, output, report, force)
    ask = partial(
        netavail.diversity, loaded, within_m=metres, customer=customer, services=service or ()
    )
    found = console.deliver(ask, report, printed, strict)
    if output:
        netavail.save(found.study, output, force=force)
        console.say(f"Wrote {output}")


def _for_a_new_study(
    study: Path, catalogs: list[str] | None, output: Path | None, report: Path | None, force: bool
) -> tuple["Study", Path | None, Path | None]:
    """The study, and where the new one and the report go. What cannot be a study is a report."""
    from netavail.formats.study.overwriting import REPORT_ENDINGS, check_target

    if output and not report and output.suffix.lower() in REPORT_ENDINGS[1:]:
        output, report = None, output
    loaded = console.load(study, catalogs, report)
    if output:
        check_target(output, force, (source.path for source in loaded.sources))
        if report and report.resolve() == output.resolve():
            raise input_error("The study and the report have the same name.", "Change one.")
    return loaded, output, report
