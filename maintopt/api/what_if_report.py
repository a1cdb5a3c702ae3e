"""What the terminal and the report say of a what-if."""

import math

from maintopt.api.what_if import Option, WhatIf
from maintopt.reports.figures import BLUE, ORANGE, Grid, Section, chart, label
from maintopt.reports.page import Report
from maintopt.reports.terminal import amount, counted, figure, floor_figure


def _name(option: Option) -> str:
    return f"one {'more' if option.change == 'add' else 'fewer'} like {option.like}"


def _range(low: float, high: float, in_points: bool) -> str:
    if high - low < 1e-6:
        return f"exactly {amount(high, in_points)}" if high else "nothing"
    return f"between {floor_figure(low)} and {amount(math.ceil(high * 1e4 - 1e-5) / 1e4, in_points)}"


def sentence(option: Option, in_points: bool) -> str:
    if option.saving is None or option.on_time is None:
        return f"with {_name(option)}, no valid plan was found"
    low, high = option.saving
    effect = (
        f"saves {_range(low, high, in_points)}"
        if option.change == "add"
        else f"loses {_range(abs(high), abs(low), in_points)}"
    )
    count = abs(option.on_time)
    jobs = counted(count, f"{'more' if option.on_time > 0 else 'fewer'} job")
    return f"{_name(option)} {effect}" + f", and {jobs} {'is' if count == 1 else 'are'} on time" * bool(count)


def headline(answer: WhatIf) -> str:
    if answer.objective is None:
        return answer.warnings[0]
    objective = amount(answer.objective, answer.instance._in_points())
    return f"as it is: {objective}; no plan is below {floor_figure(answer.bound or 0)}"


def ranked(answer: WhatIf) -> list[Option]:
    """Additions by what they surely save, and then removals by how little they lose."""
    return sorted(answer.options, key=lambda option: (option.change, -option.saving[0] if option.saving else math.inf))


def report(answer: WhatIf) -> Report:
    in_points, options = answer.instance._in_points(), ranked(answer)
    ranges = [(option, *option.saving) for option in options if option.saving]
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "x": [low, high],
            "y": [label(_name(option))] * 2,
            "line": {"width": 6, "color": BLUE if option.change == "add" else ORANGE},
            "marker": {"size": 9},
            "hoverinfo": "x",
        }
        for option, low, high in ranges
    ]
    axes = {"yaxis": {"autorange": "reversed"}, "xaxis": {"zeroline": True}}
    picture = chart(
        traces, "points saved" if in_points else "saving", "", 120 + 30 * len(traces), showlegend=False, **axes
    )
    rows = [
        (sentence(option, in_points), figure(option.objective), floor_figure(option.bound or 0)) for option in options
    ]
    note = "Each range is proven. The counts of jobs are those of the plans that were found."
    sections = [
        Section(
            "What a team is worth", note, picture if traces else None, Grid(("change", "plan found", "bound"), rows, 1)
        )
    ]
    sections += [Section("How the file was read", notes=answer.instance._notes.lines)] * bool(answer.instance.notes)
    facts = [("warning", warning) for warning in answer.warnings]
    return Report(f"{answer.instance.name or 'unnamed'}: what if", headline(answer), "", facts, sections)
