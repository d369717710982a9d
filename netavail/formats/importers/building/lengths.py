"""Giving each imported span a length.

It is the first of these that can be had: the length that the file states, the length of the span's
*course* (its drawn way on the ground), an estimate from the air distance between its ends, and the
planner's default length. An estimate is marked in `length_source`, which makes a report a draft.

The *topology* is the network as the imported file has it: *sites* become nodes, and *spans* become
links. Its *notes* tell the planner what the import assumed or dropped; `tally` counts one more case
of a note.
"""

from netavail.formats.importers.building.courses import course_km
from netavail.formats.importers.building.positions import air_distance_km
from netavail.formats.importers.topology import ImportOptions, Span, Topology
from netavail.messages import message
from netavail.model.geometry.globe import cable_km_from_air
from netavail.model.notation.text import first_few
from netavail.model.problem import input_error

_LEAST_KM = 1.0  # Two nodes with the coordinates of one town still have a cable between them.
# A stated length is a slip, mostly of the unit, if it is out by this factor and by this much more.
_CONTRADICTING_FACTOR = 3
_CONTRADICTING_MARGIN_KM = 1
_TITLES_NAMED = 8


def fill_in_lengths(topology: Topology, spans: list[Span], options: ImportOptions) -> None:
    """Set the length of each span that has none. If one cannot be had, raise an InputError."""
    if not topology.is_from_bare_lines:  # Those lengths were measured along the courses.
        for span in spans:
            _check_stated_length(topology, span)
    unstated_spans = [span for span in spans if span.km is None]
    for span in unstated_spans:
        _estimate_length(topology, span, options)
    hint = _hint_at_unread_lengths(topology)
    spans_without_length = [span for span in unstated_spans if span.km is None]
    if spans_without_length:
        error = message(
            "importing.no_lengths",
            count=len(spans_without_length),
            total=len(spans),
            example=topology.label(spans_without_length[0]),
            hint=hint,
        )
        raise input_error(error, file=topology.file)
    if unstated_spans and hint:
        topology.notes.append(message("importing.some_lengths_assumed", hint=hint))


def _hint_at_unread_lengths(topology: Topology) -> str:
    """Return a hint at the unread columns of numbers, which may hold the lengths, or ""."""
    if not topology.unread_numbers:
        return ""
    titles = first_few((f"'{title}'" for title in topology.unread_numbers), _TITLES_NAMED)
    return message("importing.length_may_be_unread", titles=titles)


def _check_stated_length(topology: Topology, span: Span) -> None:
    """Refuse a negative length, and discard a length that the span's own course contradicts.

    The first raises an InputError. The second leaves a note, and the length is then estimated.
    """
    if not span.km:
        return
    if span.km < 0:
        error = message("importing.negative_length", link=topology.label(span))
        raise input_error(error, file=topology.file)
    drawn_km = course_km(span.course)
    least_km = drawn_km / _CONTRADICTING_FACTOR - _CONTRADICTING_MARGIN_KM
    greatest_km = _CONTRADICTING_FACTOR * drawn_km + _CONTRADICTING_MARGIN_KM
    if drawn_km and not least_km < span.km < greatest_km:
        note = message(
            "importing.length_contradicts_course",
            link=topology.label(span),
            stated_km=span.km,
            drawn_km=drawn_km,
        )
        topology.notes.append(note)
        span.km = None


def _estimate_length(topology: Topology, span: Span, options: ImportOptions) -> None:
    """Set a span's length from the best source that there is. With no source it stays None."""
    drawn_km = course_km(span.course)
    distance_km = air_distance_km(topology, span)
    if drawn_km:
        span.km = round(drawn_km, 3)
        topology.tally(message("import_tallies.measured_lengths"))
    elif distance_km is not None:
        # This is the planner's km of cable for each km of air distance. Without it, ETSI's rule
        # applies.
        factor = options.route_factor
        span.km = max(_LEAST_KM, round(cable_km_from_air(distance_km, factor), 1))
        span.length_source = "ASSUMED from the air distance"
        if factor:
            note = message("import_tallies.lengths_by_factor", factor=factor, least_km=_LEAST_KM)
        else:
            note = message("import_tallies.lengths_by_etsi_rule", least_km=_LEAST_KM)
        topology.tally(note)
    elif options.default_km is not None:
        span.km = options.default_km
        span.length_source = "ASSUMED: the default length"
        topology.tally(message("import_tallies.default_lengths", km=span.km))
    elif any(topology.sites[end].kind == "external" for end in (span.a, span.b)):
        # An external site belongs to another network, and the stub to it gets a token length.
        span.km = _LEAST_KM
        topology.tally(message("import_tallies.stub_lengths", km=_LEAST_KM))
