"""The report's tables, map, styles and scripts, for any page."""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from netavail.model.geometry.drawing import Line
from netavail.model.notation.text import valid_unicode
from netavail.report.document import ResultTable
from netavail.report.html.tables import tables_of
from netavail.report.maps.scene import BORDER, LAND, SEA, STYLES, Scene

_SHARED = ("page.css", "tables.js", "map.js")


def _path(lines: Sequence[Line]) -> str:
    """To a tenth of a point, which keeps a surveyed route small and bears some zooming."""
    parts = []
    for points in (line.round(1) for line in lines):
        kept = points[np.r_[True, np.diff(points[:-1], axis=0).any(axis=1), True]]
        parts.append("M" + " ".join(f"{x:g} {y:g}" for x, y in kept.tolist()))
    return "".join(parts)


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("netavail.report.html"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["path"] = _path
    environment.globals.update(styles=STYLES, sea=SEA, land=LAND, border=BORDER)
    return environment


def tables_html(tables: Iterable[ResultTable], pickable: bool = False) -> str:
    """Empty ones are left out. If `pickable`, a service's name is a button."""
    parts = [
        part
        for t in tables
        if not t.frame.empty
        for part in tables_of(t, t.terminal_columns, t.notes)
    ]
    text = '{% from "table.html" import table %}'
    text += "{% for t in parts %}{{ table(t, say, pick) }}{% endfor %}"
    return valid_unicode(templates().from_string(text).render(parts=parts, say=str, pick=pickable))


def map_html(scene: Scene) -> str:
    text = '{% from "map.html" import drawn %}<h2>{{ scene.title }}</h2>{{ drawn(scene) }}'
    return valid_unicode(templates().from_string(text).render(scene=scene))


def shared_file(name: str) -> str | None:
    return templates().get_template(name).render() if name in _SHARED else None
