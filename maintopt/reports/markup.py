"""Tables in Markdown and LaTeX, in which users' text stays text."""

import re

from maintopt.reports.figures import Grid

ROWS_A_PAGE = 36
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "-": "-{}",
} | {letter: f"\\{letter}" for letter in "&%$#_{}"}


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)


def as_markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|~$&<>])", r"\\\1", _one_line(text))


def as_latex(text: str) -> str:
    return re.sub(r"[\\~^<>|\[*&%$#_{}]|-(?=-)", lambda match: _LATEX[match[0]], _one_line(text))


def markdown_table(title: str, note: str, grid: Grid) -> str:
    rule = ["---:" if column >= grid.first_number else "---" for column in range(len(grid.header))]
    rows = [map(as_markdown, grid.header), rule, *(map(as_markdown, row) for row in grid.rows)]
    return f"## {title}\n\n{as_markdown(note)}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def latex_table(title: str, note: str, grid: Grid) -> str:
    """It needs no package. A long table goes on over several pages."""
    columns = "".join("r" if column >= grid.first_number else "l" for column in range(len(grid.header)))
    header, *rows = (" & ".join(map(as_latex, row)) + r" \\" for row in (grid.header, *grid.rows))
    pages = [rows[first : first + ROWS_A_PAGE] for first in range(0, max(len(rows), 1), ROWS_A_PAGE)]
    lines = []
    for number, page in enumerate(pages):
        caption = f"{title}, continued." if number else f"{title}. {as_latex(note)}"
        lines += [r"\begin{table}", r"\centering", rf"\caption{{{caption}}}", rf"\begin{{tabular}}{{{columns}}}"]
        lines += [r"\hline", header, r"\hline", *page, r"\hline", r"\end{tabular}", r"\end{table}"]
        lines += [r"\clearpage"] * (len(pages) > 1)
    return "\n".join([*lines, ""])
