"""A map as a PNG picture, for workbooks."""

from __future__ import annotations

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from netavail.model.geometry.drawing import Line
from netavail.model.notation.text import escape_for_terminal
from netavail.report.fonts import font_with, fonts
from netavail.report.maps.scene import BORDER, LAND, SEA, STYLES, Scene

SHARPNESS = 2  # pixels to a point; shown smaller, the picture has smooth lines
_INK, _MUTED, _LEGEND = "#17405e", "#55626d", 44


def picture_of(scene: Scene) -> bytes:
    width, height = (SHARPNESS * side for side in scene.size)
    named = [place for place in scene.places if place.zoom == 1]
    text = "".join([*(place.name for place in named), *scene.legend])
    font = ImageFont.truetype((font_with(text) or next(fonts()))[0], 13 * SHARPNESS)
    image = Image.new("RGB", (width, height + SHARPNESS * _LEGEND), SEA if scene.land else LAND)
    draw = ImageDraw.Draw(image)
    for ring in sorted(scene.land, key=lambda ring: -abs(_area(ring))):
        draw.polygon(_pixels(ring), LAND if _area(ring) > 0 else SEA, BORDER)
    for line in scene.borders:
        draw.line(_pixels(line), BORDER, SHARPNESS)
    for mark in scene.marks:
        colour, thick = STYLES[mark.style]
        for line in mark.lines:
            draw.line(_pixels(line), colour, round(SHARPNESS * thick * scene.fineness), "curve")
        for point in mark.points:
            draw.circle(_pixels(point), 4 * SHARPNESS, None, colour, 2 * SHARPNESS)
    for place in scene.places:
        radius = SHARPNESS * scene.fineness * (2 if place.minor else 5)
        draw.circle(_pixels((place.x, place.y)), radius, "white", _INK, round(radius / 2.5))

    def write(x: float, y: float, words: str, colour: str, anchor: str = "ls") -> None:
        at = SHARPNESS * x, SHARPNESS * y
        halo = {"stroke_width": SHARPNESS, "stroke_fill": "white"}
        draw.text(at, escape_for_terminal(words), colour, font, anchor, **halo)  # type: ignore[arg-type]

    for place in named:
        write(place.x, place.y - 4 - 5 * scene.fineness, place.name, "black", "ms")
    bottom = scene.size[1]
    if scene.scale:
        draw.line(_pixels((14, bottom - 12, 14 + scene.scale[0], bottom - 12)), _INK, SHARPNESS)
        write(14, bottom - 17, scene.scale[1], _INK)
    draw.rectangle((0, height, *image.size), "white")
    draw.rectangle((0, 0, width - 1, height), None, BORDER)
    left = 2.0
    for label, style in scene.legend.items():
        colour, thick = STYLES[style]
        draw.line(_pixels((left, bottom + 14, left + 22, bottom + 14)), colour, round(2 * thick))
        write(left + 27, bottom + 18, label, _MUTED)
        left += 45 + font.getlength(label) / SHARPNESS
    write(2, bottom + 38, scene.note, _MUTED)
    stream = io.BytesIO()
    image.save(stream, "PNG", compress_level=3)
    return stream.getvalue()


def _pixels(points: Line | Sequence[float]) -> list[float]:
    return list((SHARPNESS * np.ravel(points)).tolist())


def _area(ring: Line) -> float:
    """Twice, and positive for land, whose coast runs clockwise."""
    x, y = ring.T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1])
