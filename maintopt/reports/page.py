"""One HTML file that needs no network."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from maintopt.formats.atomic import write_text
from maintopt.reports.figures import Section


@dataclass(frozen=True)
class Report:
    """An HTML page that needs no network. It shows itself in a notebook."""

    title: str
    headline: str
    tone: str = field(repr=False)
    facts: Sequence[tuple[str, str]] = field(repr=False)
    sections: Sequence[Section] = field(repr=False)
    front: Sequence[Section] = field(default=(), repr=False)  # before the facts

    def to_html(self) -> str:
        import jinja2
        from plotly.offline import get_plotlyjs

        templates = jinja2.Environment(loader=jinja2.PackageLoader("maintopt.reports"), autoescape=True)
        templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
        figures = [section.figure for section in (*self.front, *self.sections) if section.figure]
        return templates.get_template("page.html").render(
            vars(self), figures=figures, plotly=get_plotlyjs() if figures else ""
        )

    def write_html(self, target: str | PathLike[str]) -> None:
        write_text(Path(target), self.to_html())

    def _repr_html_(self) -> str:
        return f'<iframe srcdoc="{html.escape(self.to_html())}" style="width: 100%; height: 900px; border: 0"></iframe>'
