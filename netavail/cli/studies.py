"""Commands that make, check and evaluate a study."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import netavail
from netavail.cli import console
from netavail.cli import options as o
from netavail.cli.progress import progress
from netavail.model.notation.text import safe_name
from netavail.model.problem import InputError, input_error


def new(
    file: Annotated[Path, Argument(help="A .xlsx file, or with no ending a CSV folder.")],
    force: o.Force = False,
) -> None:
    """Write a study to fill in."""
    from netavail.formats.study.template import template
    from netavail.formats.study.writer import save_pages

    save_pages(template(), file, force)
    console.show(f"Wrote {file}. Fill it in, then: netavail run {file} -o report.xlsx")


def import_(
    file: Annotated[Path, Argument(help="Routes, a topology, a table of links, or a study.")],
    output: Annotated[
        Path, Option("--output", "-o", help="The study: .xlsx, or with no ending a CSV folder.")
    ],
    default_length: Annotated[
        float | None, Option(metavar="KM", help="For links whose length cannot be found.")
    ] = None,
    route_factor: Annotated[
        float | None, Option(help="Cable km for each km of air distance. Default: the ETSI rule.")
    ] = None,
    join_within: Annotated[
        str | None,
        Option(metavar="KM", help="Join the network's pieces where they come this near: 2, 300m."),
    ] = None,
    decimal: o.Decimal = None,
    traffic_unit: Annotated[
        str | None, Option(help="Of demands and capacities, if the file names none: Gbps, Mbps.")
    ] = None,
    snap: Annotated[
        str | None,
        Option(
            metavar="METRES", help="In a file of routes, ends join what is this near. Default: 25."
        ),
    ] = None,
    sites: Annotated[
        Path | None, Option(help="For a file of routes: a table of name, latitude and longitude.")
    ] = None,
    folder: o.Folders = None,
    catalog: o.Catalogs = None,
    force: o.Force = False,
) -> None:
    """Make a study from routes or a topology, or turn a workbook into a CSV folder and back."""
    notes = netavail.import_network(
        file,
        output,
        default_length_km=default_length,
        route_factor=route_factor,
        join_within_km=console.distance(join_within, "km"),
        decimal=decimal,
        traffic_unit=traffic_unit,
        snap_m=console.distance(snap, "m"),
        sites=sites,
        folders=folder or (),
        catalogs=catalog or (),
        force=force,
    )
    console.show(notes[0])
    console.warn(notes[1:])
    console.say(f"Wrote {output}")


def check(study: o.StudyPath, catalog: o.Catalogs = None, strict: o.Strict = False) -> None:
    """List every problem in a study, and what was read of each sheet."""
    try:
        loaded = netavail.load(study, catalogs=catalog or ())
        if loaded.has_capacities or loaded.carrier:
            from netavail.analysis.analysis import Analysis  # slow to import

            Analysis(loaded, ())  # what depends on routes: whether they fit, and how long they are
    except InputError as error:
        console.tell(error.problems)
        console.show_accounts(error.accounts)
        raise Exit(2) from None
    console.tell(loaded.problems)
    console.show(f"{study}: {loaded.size}. No errors; warnings: {len(loaded.warnings)}.")
    console.show_accounts(loaded.accounts)
    if strict and loaded.warnings:
        raise Exit(2)


def run(
    study: o.StudyPath,
    output: o.Output = None,
    method: o.Method = "auto",
    down: o.Down = None,
    customer: Annotated[str | None, Option(help="A table fit to send to this customer.")] = None,
    each_customer: Annotated[
        bool, Option("--each-customer", help="Write such a file for each customer, named after -o.")
    ] = False,
    columns: Annotated[
        str | None,
        Option(help="Of a customer's table: availability,target; or 'no breach_probability'."),
    ] = None,
    language: Annotated[str | None, Option(help="Of a customer's table: en, de, fr or es.")] = None,
    details: Annotated[
        int, Option(help="How many services get a calculation table, worst first.")
    ] = 30,
    detail: Annotated[
        list[str] | None, Option(help="Or: a service that gets one. Repeatable.")
    ] = None,
    service: o.Services = None,
    period: o.Period = None,
    tolerance: o.Tolerance = None,
    cut_order: o.CutOrder = 3,
    seed: o.Seed = 0,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
    catalog: o.Catalogs = None,
    printed: o.Printed = o.Format.table,
    strict: o.Strict = False,
) -> None:
    """Give each service's unavailability, and write the report."""
    loaded = console.load(study, catalog, output)
    evaluate = partial(
        netavail.evaluate,
        loaded,
        method=method,
        tolerance=tolerance,
        cut_order=cut_order,
        down=down or (),
        services=service or (),
        seed=seed,
        workers=workers,
        scheduler=scheduler,
    )
    shape: dict[str, Any] = {"period": period, "columns": columns or (), "language": language}
    if (columns or language) and not output:
        raise input_error("--columns and --language shape a file.", "Name it with -o.")
    if not each_customer:
        console.deliver(
            partial(evaluate, customer=customer),
            output,
            printed,
            strict,
            details=detail or details,
            **shape,
        )
        return
    customers, taken = dict.fromkeys(s.customer for s in loaded.services if s.customer), set[str]()
    if output is None or customer or service or not customers:
        raise input_error(
            "--each-customer needs -o, services with a customer, and no other choice of services.",
            "Try -o tables.xlsx.",
        )
    console.deliver(evaluate, None, printed, strict)
    if nobody := sum(not each.customer for each in loaded.services):
        console.warn([f"{nobody} of the services have no customer, and are in no file."], strict)
    for name in customers:
        path = output.with_stem(f"{output.stem} - {safe_name(name, 60, taken)}")
        with progress():
            netavail.save(evaluate(customer=name), path, **shape)
        console.say(f"Wrote {path}")


def explain(
    study: o.StudyPath,
    service: Annotated[
        str | None, Argument(help="Leave it out for the whole network's weak spots.")
    ] = None,
    output: o.Output = None,
    method: o.Method = "auto",
    down: o.Down = None,
    customer: o.Customer = None,
    tolerance: o.Tolerance = None,
    cut_order: o.CutOrder = 3,
    catalog: o.Catalogs = None,
    printed: o.Printed = o.Format.table,
    strict: o.Strict = False,
) -> None:
    """Show a service's paths, terms, cut sets and weak spots."""
    loaded = console.load(study, catalog, output)
    if service is not None and customer:
        raise input_error("Give a service or --customer, not both.")
    ask = (
        partial(netavail.weak_spots, loaded, customer=customer)
        if service is None
        else partial(netavail.explain, loaded, service)
    )
    console.deliver(
        lambda: ask(method=method, tolerance=tolerance, cut_order=cut_order, down=down or ()),
        output,
        printed,
        strict,
    )


def matrix(
    study: o.StudyPath,
    output: o.Output = None,
    protection: Annotated[str, Option(help="The scheme for every pair.")] = "restoration",
    method: o.Method = "auto",
    down: o.Down = None,
    tolerance: o.Tolerance = None,
    catalog: o.Catalogs = None,
    printed: o.Printed = o.Format.table,
    strict: o.Strict = False,
) -> None:
    """Give the unavailability between every pair of nodes."""
    loaded = console.load(study, catalog, output)
    console.deliver(
        lambda: netavail.matrix(
            loaded, protection=protection, method=method, tolerance=tolerance, down=down or ()
        ),
        output,
        printed,
        strict,
    )


def risks(
    study: o.StudyPath,
    output: o.Output = None,
    catalog: o.Catalogs = None,
    printed: o.Printed = o.Format.table,
    strict: o.Strict = False,
) -> None:
    """List what each carried link rides on, as SRLG numbers for routers."""
    loaded = console.load(study, catalog, output)
    console.deliver(partial(netavail.shared_risks, loaded), output, printed, strict)
