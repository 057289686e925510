"""Maps and the curve as SVG, for paper. No text of the user's goes into them."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from planner.answer import Answer
from planner.arrays import Floats
from planner.distance.longitudes import crosses_180
from planner.distance.straight import pairwise_km
from planner.io.geography import points_of
from planner.plan import worth
from planner.study import Study
from planner.views import backdrop, symbols, wording
from planner.views.maps import Paint

_FONT = f'font-family="Libertinus Serif" fill="{symbols.INK}"'
_MARGIN, _FOOT, _LOWEST = 14, 12, 120
_LEFT_OUT = 0.002  # of the demand
_QUIET = ("unused", "kept", "competitor")
_BLUE, _GREY = "#0f559a", "#d5dae0"


def map_of(study: Study, paint: Paint, width: int, height: int) -> dict[str, Any] | None:
    """The first view of `paint` with its legend, `height` high at most. None without positions."""
    view, zones = next(iter(paint["views"].values())), study.zones
    centres, places = points_of(zones), points_of(study.sites)
    every = np.concatenate([centres, places])
    if np.isnan(every).all():
        return None
    shift = crosses_180(every[~np.isnan(every[:, 0]), 0])
    if shift:
        centres[:, 0], places[:, 0] = centres[:, 0] % 360, places[:, 0] % 360
    outlines = [
        [np.array(ring)[:, ::-1] for ring in rings or ()]
        for rings in backdrop.outlines(zones, shift)
    ]
    shown = np.isin(view["symbols"], ["unused", "competitor"], invert=True)
    rising = np.argsort(study.demand)  # near-empty outskirts would only make the rest smaller
    lived_in = rising[study.demand[rising].cumsum() > _LEFT_OUT * study.demand.sum()]
    area = [centres[lived_in], *(ring for zone in lived_in for ring in outlines[zone])]
    frame = _Frame(area, places, shown, width, height)
    palette = symbols.DIVERGING if view.get("diverging") else symbols.SHADES
    radius = 1.2 if len(centres) > 2000 else 3.5
    parts = ['<g stroke="#9aa7b3" stroke-width=".2" fill-rule="evenodd" fill-opacity=".62">']
    for zone, site, size in view["flows"] if view.get("withFlows") else ():
        if not np.isnan(ends := frame(np.array([centres[zone], places[site]]))).any():
            parts.append(f'<path d="M{_pairs(ends)}" stroke="#b08550" stroke-width="{2 * size}"/>')
    for shade, rings, (x, y) in zip(view["shades"], outlines, frame(centres), strict=True):
        fill = symbols.NO_DEMAND if shade < 0 else palette[shade]
        if rings:
            path = "".join(f"M{_pairs(frame(ring))}Z" for ring in rings)
            parts.append(f'<path d="{path}" fill="{fill}"/>')
        elif not np.isnan(x):
            parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{fill}"/>')
    full = [mark == "full" for mark in paint.get("marks", [""] * len(places))]
    parts += ["</g>", *_sites(view, frame(places), full), frame.scale_bar()]
    labels = paint["symbolLabels"].items()
    counts = {name: view["symbols"].count(name) for name, _ in labels}
    shades = [*zip(view["shadeLabels"], palette, strict=False)]
    numbers = "Numbers give the order" if "numbers" in view else None
    return {
        "svg": _svg(width, frame.height, parts),
        "height": frame.height,
        "symbols": [
            {"label": f"{label} ({counts[name]:,})", "svg": _svg(20, 20, [symbols.SYMBOLS[name]])}
            for name, label in labels
            if counts[name]
        ]
        + [{"label": f"Full ({sum(full):,})", "svg": _svg(20, 20, [symbols.MARKS["full"]])}]
        * any(full),
        "shadeTitle": view["shadeTitle"],
        "shades": shades
        + [(view.get("unshaded", "No demand"), symbols.NO_DEMAND)] * (-1 in view["shades"]),
        "note": " ".join(f"{note}." for note in (paint.get("sizeNote"), numbers) if note),
    }


class _Frame:
    """Degrees to points on the page, with equal scales at the middle latitude."""

    def __init__(
        self, zones: list[Floats], sites: Floats, wanted: Any, width: int, height: int
    ) -> None:
        points = np.concatenate([*zones, sites[wanted]])
        points = sites if np.isnan(points).all() else points
        low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
        self._middle, self._size = (low + high) / 2, np.array([width, height - _FOOT])
        self._stretch = np.array([max(math.cos(math.radians(self._middle[1])), 0.01), -1.0])
        span = np.maximum((high - low) * np.abs(self._stretch), 0.002)
        self._scale = float(((self._size - 2 * _MARGIN) / span).min())
        self._size[1] = max(math.ceil(span[1] * self._scale) + 2 * _MARGIN, _LOWEST)
        self.height = int(self._size[1]) + _FOOT

    def __call__(self, degrees: Floats) -> Floats:
        return np.asarray((degrees - self._middle) * self._stretch * self._scale + self._size / 2)

    def scale_bar(self) -> str:
        east = self._middle + np.array([0.001, 0])
        km = float(pairwise_km(self._middle[None], east[None])[0])
        points_a_km = 0.001 * self._stretch[0] * self._scale / km
        length = _round_step(self._size[0] / 8 / points_a_km)
        end, y = _MARGIN + length * points_a_km, self._size[1] + _FOOT - 6
        return (
            f'<rect y="{y - 10}" width="{end + 40:.0f}" height="16" fill="#fff"/>'
            f'<path d="M{_MARGIN} {y - 4}v4H{end:.2f}v-4" fill="none" '
            f'stroke="{symbols.INK}" stroke-width=".8"/>'
        ) + _text(end + 4, y, wording.distance(length), "start")


def _sites(view: Paint, places: Floats, full: list[bool]) -> list[str]:
    names, parts, taken = view["symbols"], [], []
    # Where there are many, what stays as it is gives way to what changes.
    counts = Counter(name if name in _QUIET else "changing" for name in names)
    shrink = {name: min(max(50 / count, 0.1), 1) ** 0.35 for name, count in counts.items()}
    order = sorted(range(len(names)), key=lambda j: (names[j] != "unused", names[j] != "kept"))
    order = [j for j in order if not np.isnan(places[j, 0])]
    sizes = {}
    for j in order:
        weight = view["sizes"][j] if names[j] not in ("unused", "closed", "competitor") else 0.5
        size = sizes[j] = shrink[names[j] if names[j] in _QUIET else "changing"] * (
            8 if names[j] == "unused" else 5 + 7 * weight
        )
        x, y = places[j] - size / 2
        move = f"translate({x:.1f} {y:.1f}) scale({size / 20:.3f})"
        stroke = "1.3" if names[j] == "unused" else f"{min(10 / size, 1.2):.2f}"
        parts.append(
            f'<g transform="{move}" stroke-width="{stroke}">{symbols.SYMBOLS[names[j]]}</g>'
        )
        if full[j]:
            ring = f'<g transform="translate(-4 -4) scale(1.4)">{symbols.MARKS["full"]}</g>'
            parts.append(f'<g transform="{move}">{ring}</g>')
        if names[j] != "unused":
            taken.append(shapely.box(x, y, x + size, y + size))
    for j in (j for j in order if "numbers" in view and view["numbers"][j]):
        text, (x, y) = str(view["numbers"][j]), places[j]
        half = 2.3 * len(text) + 1
        across, up = sizes[j] / 2 + half, sizes[j] / 2 + 4.5
        spots = [(x + across, y), (x - across, y), (x, y - up), (x, y + up)]
        boxes = [shapely.box(a - half, b - 4.2, a + half, b + 4.2) for a, b in spots]
        best = int(np.argmin([shapely.area(shapely.intersection(b, taken)).sum() for b in boxes]))
        taken.append(boxes[best])
        x, y = spots[best]
        parts.append(
            f'<rect x="{x - half:.1f}" y="{y - 4.2:.1f}" width="{2 * half}" height="8.4" rx="2" '
            'fill="#fff" fill-opacity=".9"/>' + _text(x, y + 2.8, text, size=8.5, weight=700)
        )
    return parts


def curve(line: Sequence[Answer], whole: float, own: Answer, width: int, height: int) -> str:
    """The objective over P, as a part of `whole`. Points that are not proven are hollow."""
    scale, exact, unit = (100, ".1f", "%") if own.scenario.objective == "demand" else (1, ".3f", "")
    p = np.array([answer.scenario.most_new for answer in (*line, own)], float)
    value = scale * np.array([worth(answer) for answer in (*line, own)]) / whole
    floor = value.min()
    step = _round_step(max(value.max() - floor, scale / 10_000) / 6)
    ticks = step * np.arange(math.floor(floor / step), math.floor(value.max() / step) + 2)
    left, right, top, bottom = 36, width - 14, 20, height - 30
    x = np.interp(p, [p.min(), max(p.max(), p.min() + 1)], [left + 18, right])
    y = np.interp(value, [ticks[0], ticks[-1]], [bottom, top])
    parts = [_text((left + right) / 2, height - 3, "New lockers")]
    for tick, at in zip(ticks, np.linspace(bottom, top, len(ticks)), strict=True):
        parts.append(f'<path d="M{left} {at:.1f}H{right}" stroke="{_GREY}" stroke-width=".5"/>')
        parts.append(_text(left - 4, at + 3, f"{tick:.6g}{unit}", "end"))
    path = _pairs(np.column_stack([x, y])[:-1])
    parts.append(f'<path d="M{path}" fill="none" stroke="{_BLUE}" stroke-width="1.6"/>')
    last = -math.inf
    for answer, across, up, part in zip(line, x, y, value, strict=False):
        fill = _BLUE if answer.proven else "#fff"
        parts.append(
            f'<circle cx="{across:.1f}" cy="{up:.1f}" r="3" fill="{fill}" stroke="{_BLUE}"/>'
        )
        if across - last > 24:
            parts.append(_text(across, bottom + 13, f"{answer.scenario.most_new:,}"))
            parts.append(_text(across, up - 10.5, f"{part:{exact}}{unit}", size=8.5))
            last = across
    ring = 'r="6.5" fill="none" stroke="#e69f00" stroke-width="2"'
    return _svg(width, height, [*parts, f'<circle cx="{x[-1]:.1f}" cy="{y[-1]:.1f}" {ring}/>'])


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)


def _pairs(points: Floats) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points.tolist())


def _text(
    x: float, y: float, text: str, anchor: str = "middle", size: float = 9.5, weight: int = 400
) -> str:
    style = f'text-anchor="{anchor}" font-size="{size}" font-weight="{weight}" {_FONT}'
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{text}</text>'


def _svg(width: int, height: int, parts: Sequence[str]) -> str:
    box = f'width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {box}>{"".join(parts)}</svg>'
