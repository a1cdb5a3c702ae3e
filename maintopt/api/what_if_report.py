"""What the terminal and the report say of a what-if."""

import math

from maintopt.api.what_if import Option, WhatIf
from maintopt.reports.figures import BLUE, ORANGE, Grid, Section, chart, label
from maintopt.reports.page import Report
from maintopt.reports.terminal import amount, counted, figure, floor_figure

NARROWEST_RANGE = 1e-6  # a narrower one is given as one exact figure


def headline(answer: WhatIf) -> str:
    if answer.objective is None:
        return answer.warnings[0]  # it says why there is no plan
    objective = amount(answer.objective, answer.instance._in_points())
    return f"as it is: {objective}; no plan is below {floor_figure(answer.bound or 0)}"


def ranked(answer: WhatIf) -> list[Option]:
    """Additions by what they surely save, and then removals by how little they can lose."""

    def rank(option: Option) -> tuple[str, float]:
        least_saving = -math.inf if option.saving is None else min(option.saving)
        return option.change, -least_saving

    return sorted(answer.options, key=rank)


def sentence(option: Option, in_points: bool) -> str:
    """Such as "one more like T1 saves between 20 and 35, and 2 more jobs are on time"."""
    if option.saving is None or option.on_time is None:
        return f"with {_name(option)}, no valid plan was found"
    least_saving, most_saving = option.saving
    if option.change == "add":
        text = f"{_name(option)} saves {_range(least_saving, most_saving, in_points)}"
    else:
        text = f"{_name(option)} loses {_range(abs(most_saving), abs(least_saving), in_points)}"
    if option.on_time != 0:
        num_jobs = abs(option.on_time)
        jobs = counted(num_jobs, "more job" if option.on_time > 0 else "fewer job")
        verb = "is" if num_jobs == 1 else "are"
        text += f", and {jobs} {verb} on time"
    return text


def _name(option: Option) -> str:
    more_or_fewer = "more" if option.change == "add" else "fewer"
    return f"one {more_or_fewer} like {option.like}"


def _range(low: float, high: float, in_points: bool) -> str:
    """The ends are rounded outwards to four decimals, so that the range stays true."""
    if high - low < NARROWEST_RANGE:
        return f"exactly {amount(high, in_points)}" if high else "nothing"
    rounded_up = math.ceil(high * 1e4 - 1e-5) / 1e4
    return f"between {floor_figure(low)} and {amount(rounded_up, in_points)}"


def report(answer: WhatIf) -> Report:
    instance = answer.instance
    sections = [_savings_section(ranked(answer), instance._in_points())]
    if instance.notes:
        sections.append(Section("How the file was read", notes=instance._notes.lines))
    return Report(
        title=f"{instance.name or 'unnamed'}: what if",
        headline=headline(answer),
        tone="",
        facts=[("warning", warning) for warning in answer.warnings],
        sections=sections,
    )


def _savings_section(options: list[Option], in_points: bool) -> Section:
    """A chart with a bar from the least to the most saving of each option, and a table of the same."""
    bars = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "x": list(option.saving),
            "y": [label(_name(option))] * 2,
            "line": {"width": 6, "color": BLUE if option.change == "add" else ORANGE},
            "marker": {"size": 9},
            "hoverinfo": "x",
        }
        for option in options
        if option.saving is not None
    ]
    x_title = "points saved" if in_points else "saving"
    height_in_pixels = 120 + 30 * len(bars)
    picture = chart(
        bars, x_title, "", height_in_pixels, showlegend=False, yaxis={"autorange": "reversed"}, xaxis={"zeroline": True}
    )
    rows = [
        (sentence(option, in_points), figure(option.objective), floor_figure(option.bound or 0)) for option in options
    ]
    return Section(
        "What a team is worth",
        note="Each range is proven. The counts of jobs are those of the plans that were found.",
        figure=picture if bars else None,
        grid=Grid(("change", "plan found", "bound"), rows, first_number=1),
    )
