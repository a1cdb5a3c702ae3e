"""The charts and tables of a report, as plain data for Plotly and the template."""

import html
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

BLUE, ORANGE, GREEN, RED, GREY, PALE = "#3b75af", "#e8912d", "#3d9970", "#c8443c", "#7d8590", "#dfe5ea"
PALETTE = [BLUE, ORANGE, GREEN, RED, "#8d6bb8", "#8c5a4b", "#d57dbe", GREY, "#a8a929", "#35aebf"]


class Grid(NamedTuple):
    """A table of text. The columns from `first_number` on are aligned to the right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    first_number: int = 99


class Tile(NamedTuple):
    value: str
    name: str
    tone: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    note: str = ""
    figure: dict[str, Any] | None = None
    grid: Grid | None = None
    tiles: Sequence[Tile] = ()
    notes: Sequence[tuple[str, bool]] = ()  # each with whether it is a warning
    board: dict[str, Any] | None = None
    load: dict[str, Any] | None = None


def label(text: str) -> str:
    """Plotly reads tags in its text."""
    return html.escape(text, quote=False)


def chart(traces: Iterable[dict[str, Any]], x: str, y: str, height: int = 340, **layout: Any) -> dict[str, Any]:
    axes = {
        f"{name}axis": {"title": {"text": title}, "automargin": True, "zeroline": False} | layout.pop(f"{name}axis", {})
        for name, title in (("x", x), ("y", y))
    }
    common = {
        "height": height,
        "margin": {"t": 36, "r": 16, "b": 44},
        "colorway": PALETTE,
        "font": {"family": "system-ui, sans-serif"},
    }
    return {"data": list(traces), "layout": common | axes | layout}


def lines(
    series: Mapping[str, Sequence[tuple[Any, Any]]], x: str, y: str, shape: str = "linear", **layout: Any
) -> dict[str, Any]:
    traces = (
        {
            "type": "scatter",
            "mode": "lines",
            "name": label(name),
            "line": {"shape": shape},
            "x": [p[0] for p in points],
            "y": [p[1] for p in points],
        }
        for name, points in series.items()
    )
    return chart(traces, x, y, showlegend=True, **layout)


class Bar(NamedTuple):
    lane: str
    start: float
    end: float
    kind: str
    name: str = ""
    about: str = ""


def gantt(
    bars: Iterable[Bar], lanes: Iterable[str], colours: Mapping[str, str], origin: datetime | None = None
) -> dict[str, Any]:
    """Kinds in PALE lie behind the others. The page draws only what is in view: see gantt.js."""
    index, kinds = {name: number for number, name in enumerate(lanes)}, {kind: list[Any]() for kind in colours}
    for bar in sorted(bars, key=lambda bar: (index[bar.lane], bar.start)):
        kinds[bar.kind].append(
            [index[bar.lane], round(bar.start, 4), round(bar.end, 4), label(bar.name), label(bar.about)]
        )
    layout = {
        "barmode": "overlay",
        "showlegend": True,
        "hovermode": "closest",
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom"},
    }
    figure = chart([], "" if origin else "time", "", min(860, 130 + 34 * len(index)), **layout)
    figure["gantt"] = {
        "lanes": list(map(label, index)),
        "origin": origin and origin.replace(tzinfo=UTC).timestamp() * 1000,
        "kinds": [
            {"name": kind, "colour": colours[kind], "behind": colours[kind] == PALE, "bars": own}
            for kind, own in kinds.items()
            if own
        ],
    }
    return figure


ZOOM = "Drag to zoom, and double-click to zoom out."
