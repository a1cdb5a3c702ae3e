"""The manual's commands, code and sample files work, and its links and limits are right."""

import re
import shlex
from pathlib import Path

import pytest

import maintopt
from maintopt import limits
from tests.support import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(
        r"^```(sh|python|json|csv \S+|text output)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = ""
    for language, text in blocks(page):
        if language == "python":
            exec(text, {})
        elif language.startswith("csv"):
            (file := Path(language.split()[1])).parent.mkdir(exist_ok=True)
            file.write_text(text)
        elif language == "text output":
            assert set(text.splitlines()) <= set(printed.splitlines())
        elif language == "json":
            Path("sample.json").write_text(text)
            assert maintopt.solve(maintopt.read("sample.json")).status == "optimal"
        else:
            for words in (
                shlex.split(line, comments=True) for line in text.splitlines() if line.startswith("maintopt ")
            ):
                done = cli(*words[1:])
                assert done.stdout
                printed = done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_stated_limits_are_the_real_ones():
    rows = re.findall(r"\| (.*) \| ([\d,]+) \| `(\w+)` \|", (ROOT / "docs/limits.md").read_text("utf-8"))
    stated = {name: int(value.replace(",", "")) * (2**20 if what.endswith("MB") else 1) for what, value, name in rows}
    assert stated == {name: value for name, value in vars(limits).items() if name.isupper()}


def test_the_api_page_names_the_whole_public_surface():
    text = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in maintopt.__all__ if f"`{name}" not in text] == []


def test_the_reference_lists_the_whole_public_surface():
    listed = re.findall(r"^::: maintopt\.(\w+)$", (ROOT / "docs/reference.md").read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == sorted(maintopt.__all__)


def test_the_citation_has_the_packages_version():
    assert f"\nversion: {maintopt.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
