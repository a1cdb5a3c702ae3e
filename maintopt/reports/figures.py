"""The parts of an HTML report, as plain data: sections, tables of text, and charts in Plotly's JSON form."""

import html
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple, NotRequired, TypedDict

from maintopt.instances.notes import Note

BLUE = "#3b75af"
ORANGE = "#e8912d"
GREEN = "#3d9970"
RED = "#c8443c"
GREY = "#7d8590"
PALE = "#dfe5ea"
PALETTE = [BLUE, ORANGE, GREEN, RED, "#8d6bb8", "#8c5a4b", "#d57dbe", GREY, "#a8a929", "#35aebf"]

ZOOM = "Drag to zoom, and double-click to zoom out."

# Heights in pixels. A Gantt chart grows with its lanes.
CHART_HEIGHT = 340
GANTT_MARGINS = 130
GANTT_LANE_HEIGHT = 34
GANTT_MOST_HEIGHT = 860


class Grid(NamedTuple):
    """A table of text. The columns from `first_number` on are aligned to the right; by default, none is."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    first_number: int = 99


class Tile(NamedTuple):
    """One figure in large type. Its `tone` colours it: "good", "warning", "bad" or none."""

    value: str
    name: str
    tone: str = ""


class Panel(NamedTuple):
    """A part of the page that one problem lays out itself: a file in templates/, which is given `data`."""

    template: str
    data: Mapping[str, object]


class Figure(TypedDict):
    """A Plotly figure. If it has `gantt`, templates/gantt.js makes the traces from that."""

    data: list[dict[str, object]]
    layout: dict[str, object]
    gantt: NotRequired[dict[str, object]]


@dataclass(frozen=True)
class Section:
    """A heading, with whichever of the other parts it has. templates/section.html lays them out."""

    title: str
    note: str = ""
    figure: Figure | None = None
    grid: Grid | None = None
    tiles: Sequence[Tile] = ()
    notes: Sequence[Note] = ()
    panel: Panel | None = None


def label(text: str) -> str:
    """A user's text, made safe for Plotly, which reads HTML tags in it."""
    return html.escape(text, quote=False)


def javascript_time(moment: datetime | None) -> float | None:
    """Milliseconds since 1970. The page shows them in UTC, so the reader's time zone shifts nothing."""
    if moment is None:
        return None
    return moment.replace(tzinfo=UTC).timestamp() * 1000


def chart(
    traces: Iterable[Mapping[str, object]], x: str, y: str, height: int = CHART_HEIGHT, **layout: object
) -> Figure:
    """A figure in the report's style. `x` and `y` are the axes' titles. The keywords are those of Plotly's layout."""
    return Figure(data=[dict(trace) for trace in traces], layout=_layout(x, y, height, layout))


def _layout(x_title: str, y_title: str, height: int, settings: Mapping[str, object]) -> dict[str, object]:
    """The report's style, with a chart's own settings. Those for an axis add to its style, and others replace it."""
    layout: dict[str, object] = {
        "height": height,
        "margin": {"t": 36, "r": 16, "b": 44},
        "colorway": PALETTE,
        "font": {"family": "system-ui, sans-serif"},
        **settings,
    }
    for axis, title in (("xaxis", x_title), ("yaxis", y_title)):
        style = {"title": {"text": title}, "automargin": True, "zeroline": False}
        own = settings.get(axis)
        layout[axis] = {**style, **own} if isinstance(own, Mapping) else style
    return layout


def lines(
    series: Mapping[str, Sequence[tuple[float, float]]], x: str, y: str, shape: str = "linear", **layout: object
) -> Figure:
    """A line through the (x, y) points of each named series. With the `shape` "hv", it goes in steps."""
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": label(name),
            "line": {"shape": shape},
            "x": [x_value for x_value, _ in points],
            "y": [y_value for _, y_value in points],
        }
        for name, points in series.items()
    ]
    return chart(traces, x, y, CHART_HEIGHT, showlegend=True, **layout)


class Bar(NamedTuple):
    """One bar of a Gantt chart. Its `kind` sets its colour, and `about` is shown when the mouse is over it."""

    lane: str
    start: float
    end: float
    kind: str
    name: str = ""
    about: str = ""


def gantt(
    bars: Iterable[Bar], lanes: Iterable[str], colours: Mapping[str, str], origin: datetime | None = None
) -> Figure:
    """A Gantt chart. `colours` has each kind of bar, and the kinds in `PALE` lie behind the others.

    With an `origin`, times are hours since then, and are shown as dates.
    """
    lane_number = {name: number for number, name in enumerate(lanes)}
    bars_of_kind: dict[str, list[object]] = {kind: [] for kind in colours}
    for bar in sorted(bars, key=lambda bar: (lane_number[bar.lane], bar.start)):
        # A list without keys keeps a large page small. `readBar` in gantt.js names its items again.
        items = [lane_number[bar.lane], round(bar.start, 4), round(bar.end, 4), label(bar.name), label(bar.about)]
        bars_of_kind[bar.kind].append(items)

    figure = chart(
        traces=[],
        x="" if origin else "time",
        y="",
        height=min(GANTT_MOST_HEIGHT, GANTT_MARGINS + GANTT_LANE_HEIGHT * len(lane_number)),
        barmode="overlay",
        showlegend=True,
        hovermode="closest",
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
    )
    figure["gantt"] = {
        "lanes": [label(name) for name in lane_number],
        "origin": javascript_time(origin),
        "kinds": [
            {"name": kind, "colour": colour, "behind": colour == PALE, "bars": bars_of_kind[kind]}
            for kind, colour in colours.items()
            if bars_of_kind[kind]
        ],
    }
    return figure
