"""Tables in Markdown and LaTeX. A user's text is escaped, so that it is never read as markup."""

import re
from collections.abc import Iterable

from maintopt.reports.figures import Grid

LATEX_ROWS_PER_PAGE = 36

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f]+")
_MARKDOWN_SPECIALS = re.compile(r"[\\`*_\[\]|~$&<>]")
_LATEX_SPECIALS = re.compile(r"[\\~^<>|\[*&%$#_{}]|-(?=-)")
# Each of the other specials only needs a backslash before it.
_LATEX_ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # At the start of a row, this and the next would be read as part of the \\ before them.
    "*": "{*}",
    "-": "-{}",  # Two hyphens would be set as a dash.
}


def _one_line(text: str) -> str:
    return _CONTROL_CHARACTERS.sub(" ", text)


def _with_backslash(special: re.Match[str]) -> str:
    return "\\" + special[0]


def as_markdown(text: str) -> str:
    return _MARKDOWN_SPECIALS.sub(_with_backslash, _one_line(text))


def as_latex(text: str) -> str:
    def escape(special: re.Match[str]) -> str:
        return _LATEX_ESCAPES.get(special[0]) or _with_backslash(special)

    return _LATEX_SPECIALS.sub(escape, _one_line(text))


def markdown_table(title: str, note: str, grid: Grid) -> str:
    alignments = ["---:" if column >= grid.first_number else "---" for column in range(len(grid.header))]
    lines = [f"## {title}", "", as_markdown(note), "", _markdown_row(grid.header), _markdown_row(alignments)]
    lines += [_markdown_row(row) for row in grid.rows]
    return "\n".join(lines) + "\n"


def _markdown_row(cells: Iterable[str]) -> str:
    return "| " + " | ".join(map(as_markdown, cells)) + " |"


def latex_table(title: str, note: str, grid: Grid) -> str:
    """A table that needs no LaTeX package. A long one goes on over several pages."""
    alignments = "".join("r" if column >= grid.first_number else "l" for column in range(len(grid.header)))
    rows = [_latex_row(row) for row in grid.rows]
    pages = [rows[first : first + LATEX_ROWS_PER_PAGE] for first in range(0, len(rows), LATEX_ROWS_PER_PAGE)]
    lines = []
    for number, rows_of_page in enumerate(pages or [[]]):
        caption = f"{title}. {as_latex(note)}" if number == 0 else f"{title}, continued."
        lines += [
            r"\begin{table}",
            r"\centering",
            r"\caption{" + caption + "}",
            r"\begin{tabular}{" + alignments + "}",
            r"\hline",
            _latex_row(grid.header),
            r"\hline",
            *rows_of_page,
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
        ]
        if len(pages) > 1:
            lines.append(r"\clearpage")
    return "\n".join(lines) + "\n"


def _latex_row(cells: Iterable[str]) -> str:
    return " & ".join(map(as_latex, cells)) + r" \\"
