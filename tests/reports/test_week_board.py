"""What a supervisor works from: the week board, and the workbook."""

import re
from datetime import datetime

import openpyxl
import pytest

import maintopt
from tests.support import cli

TEXT = "=1+1 </script><b>x"
ORDERS = f"""Order,Description,Asset,Trade,Hours,People,Priority,Start date,Due date,Area
A1,Replace bearings,Pump 1,MECH,10,2,1,2027-03-01,2027-03-05,north
A2,{TEXT},{TEXT},MECH,2,1,2,2027-02-01,2027-02-10,{TEXT}
A3,Align coupling,Fan 2,MECH,2,1,3,2027-03-10,2027-03-12,
A4,Rebuild mill,Mill,MECH,200,1,4,2027-03-01,2027-03-12,
A5,Paint rails,,MECH,,1,4,,,
"""


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    export = tmp_path_factory.mktemp("plant") / "orders.csv"
    export.write_text(ORDERS)
    return maintopt.solve(maintopt.read(export, today="2027-03-01", until="2027-03-14"))


def cards(page):
    return page.locator(".job strong").all_text_contents()


def test_the_report_opens_with_what_a_planner_asks(show, result):
    page = show(maintopt.plot(result.instance, result))
    tiles = [" ".join(text.split()) for text in page.locator(".tiles div").all_inner_texts()]
    assert tiles == ["2 jobs on time", "1 late", "2 not planned", "24 h planned, of 160 h available"]
    assert "proven" in page.inner_text(".tiles + p")
    assert page.locator("h2").first.inner_text() == "How the file was read"
    assert "outsourced" not in page.inner_text("body") and page.locator("b").count() == 0
    assert page.locator(".load td").first.inner_text().split() == ["22", "/", "80", "22", "due"]
    assert page.locator(".grid td:first-child").all_inner_texts() == ["A4", "A2", "A5"]


def test_a_week_is_picked_and_an_order_is_found(show, result):
    page = show(maintopt.plot(result.instance, result))
    assert sorted(cards(page)) == ["A1"] * 4 + ["A2"]
    assert TEXT in page.inner_text(".job.late") and "08:00–10:00" in page.inner_text(".job.late")
    assert "with MECH" in page.locator(".job", has_text="A1").first.inner_text()
    page.select_option("#week", label="Week of Mon 8 Mar 2027")
    assert cards(page) == ["A3"]
    page.fill("#search", "bearings")
    assert page.locator(".match strong").all_text_contents() == ["A1"] * 4
    page.fill("#search", "a4")
    assert page.inner_text("#found") == "A4 Rebuild mill: not planned"


def test_the_week_prints_as_one_page_a_team(show, result):
    page = show(maintopt.plot(result.instance, result))
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == 2
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 390")


def test_the_workbook_has_dates_and_text_and_reads_back_after_editing(result, tmp_path):
    maintopt.write(result, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {"schedule", "week by team", "late and unplanned", "load", "how it was read"} <= set(book.sheetnames)
    for sheet in book:
        assert sheet.freeze_panes == "A2" and sheet.auto_filter.ref
        assert all(cell.data_type != "f" for row in sheet for cell in row)
    header, *rows = book["schedule"].values
    first = dict(zip(header, rows[0], strict=True))
    assert first["description"] == first["Area"] == TEXT
    assert (first["start"], first["late"]) == (datetime(2027, 3, 1, 8), "late")
    assert sum(row[4] for row in list(book["week by team"].values)[1:]) == 24
    book["schedule"].cell(4, header.index("start") + 1, datetime(2027, 3, 15, 9))
    book.save(tmp_path / "plan.xlsx")
    verdict = maintopt.check(result.instance, maintopt.read_schedule(tmp_path / "plan.xlsx", result.instance))
    assert [(violation.rule, violation.jobs) for violation in verdict.violations] == [("window", ("A3",))]


def test_the_summary_uses_each_label_once_and_no_money(tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS)
    headline, *lines = cli(
        "solve", "orders.csv", "--today", "2027-03-01", "--until", "2027-03-14", cwd=tmp_path
    ).stdout.splitlines()
    labels = [re.split(r"\s{2,}", line.strip())[0] for line in lines]
    assert "points" in headline and len(labels) == len(set(labels)) and not any("outsourced" in line for line in lines)


def test_the_template_is_dated(tmp_path):
    cli("generate", "annual-plan", "--jobs", 5, "-o", "plant.xlsx", cwd=tmp_path)
    header, row, *_ = openpyxl.load_workbook(tmp_path / "plant.xlsx")["jobs"].values
    assert isinstance(row[header.index("earliest")], datetime) and {"crew", "due", "description"} <= set(header)
