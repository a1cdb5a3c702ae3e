"""A report as one HTML file. Its styles, its scripts and Plotly are all inside it, so it needs no network."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from maintopt.formats.atomic import write_text
from maintopt.reports.figures import Section


@dataclass(frozen=True)
class Report:
    """An HTML page that needs no network. It shows itself in a notebook.

    From the top, it has the `headline` and the `title`, the `front` sections, a table of `facts`, and the other `sections`.
    The `tone` colours the headline: "good", "warning", "bad" or none.
    """

    title: str
    headline: str
    tone: str = field(repr=False)
    facts: Sequence[tuple[str, str]] = field(repr=False)
    sections: Sequence[Section] = field(repr=False)
    front: Sequence[Section] = field(default=(), repr=False)

    def to_html(self) -> str:
        """The whole page."""
        import jinja2
        from plotly.offline import get_plotlyjs

        templates = jinja2.Environment(
            loader=jinja2.PackageLoader("maintopt.reports"), autoescape=True, trim_blocks=True, lstrip_blocks=True
        )
        templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}  # A year's plan is megabytes of JSON.
        figures = [section.figure for section in (*self.front, *self.sections) if section.figure]
        plotly_script = get_plotlyjs() if figures else ""
        return templates.get_template("page.html").render(report=self, figures=figures, plotly_script=plotly_script)

    def write_html(self, target: str | PathLike[str]) -> None:
        """Write the page to a file."""
        write_text(Path(target), self.to_html())

    def _repr_html_(self) -> str:
        """For notebooks. The frame keeps the page's styles and scripts apart from the notebook's."""
        return f'<iframe srcdoc="{html.escape(self.to_html())}" style="width: 100%; height: 900px; border: 0"></iframe>'
