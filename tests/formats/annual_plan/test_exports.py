"""Tables as maintenance systems write them."""

import csv
import io
import json
import random
import shutil
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import maintopt
from maintopt import InputError
from maintopt.formats.tables.sheets import xlsx
from maintopt.instances.annual_plan import shifts
from maintopt.instances.annual_plan.calendar import to_moment
from tests.support import cli, cli_json

EXPORTS = Path(__file__).parents[2] / "cases" / "exports"
DAYS = {"today": "2027-03-01", "until": "2027-04-11"}
PLAIN = "id,skill,machine,earliest,latest,duration,penalty"


def export(tmp_path, text, **options):
    (tmp_path / "orders.csv").write_text(text)
    return maintopt.read(tmp_path / "orders.csv", **DAYS | options)


def folder(tmp_path, **tables):
    for name, text in ({"teams": "id,skills\nT,m"} | tables).items():
        (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


def column(plan, name):
    return {job.id: getattr(job, name) for job in plan.jobs}


def moments(plan, name):
    return {job: str(to_moment(hours, plan.origin))[:16] for job, hours in column(plan, name).items()}


def says(plan, *words):
    return any(all(word in note for word in words) for note in plan.notes)


def rows_of(name):
    if name.endswith(".csv"):
        header, *rows = csv.reader((EXPORTS / name).read_text("utf-8-sig").splitlines())
        spelt = "%Y-%m-%d %H:%M:%S" if name == "maximo.csv" else "%m/%d/%Y"
        is_date = ["DATE" in title.upper() for title in header]
        return [
            header,
            *([datetime.strptime(c, spelt) if d else c for c, d in zip(row, is_date, strict=True)] for row in rows),
        ]
    return list(openpyxl.load_workbook(EXPORTS / name).active.values)


@pytest.mark.parametrize("name", ["maximo.csv", "small-cmms.csv", "sap-operations.xlsx", "pm-list.xlsx"])
@pytest.mark.parametrize(
    ("encoding", "separator", "spelling"),
    [
        ("utf-8", ",", "%Y-%m-%d"),
        ("utf-16", "\t", "%d.%m.%Y"),
        ("cp1252", ";", "%d-%b-%y"),
        ("utf-8-sig", "|", "%Y%m%d"),
        ("utf-8", ",", "%Y-%m-%dT%H:%M:%S+01:00"),
        ("utf-8", ";", "%a, %B %d, %Y"),
        ("utf-8", ",", "%Y/%m/%d %I:%M %p"),
    ],
)
def test_an_export_reads_the_same_however_it_is_written(tmp_path, name, encoding, separator, spelling):
    rows = rows_of(name)
    text = io.StringIO()
    order = random.Random(spelling).sample(range(len(rows[0])), len(rows[0]))
    writer = csv.writer(text, delimiter=separator)
    writer.writerows([["Aufträge, Werk Süd"], []])
    writer.writerows(
        [f"{row[at]:{spelling}}" if isinstance(row[at], date) else row[at] for at in order] for row in rows
    )
    (tmp_path / "orders.csv").write_bytes(text.getvalue().encode(encoding))
    assert maintopt.read(tmp_path / "orders.csv", **DAYS).jobs == maintopt.read(EXPORTS / name, **DAYS).jobs


@pytest.mark.parametrize("target", ["first.xlsx", "first", "first.json"])
@pytest.mark.parametrize("name", ["sap-operations.xlsx", "pm-list.xlsx"])
def test_a_converted_export_is_the_same_instance(tmp_path, name, target):
    plan = maintopt.read(EXPORTS / name, site=EXPORTS / "site.xlsx", **DAYS)
    maintopt.write(plan, tmp_path / target)
    assert maintopt.read(tmp_path / target).fingerprint() == plan.fingerprint()


def test_a_converted_export_is_a_site_for_later_weeks(tmp_path):
    text = "Nr,Dauer,Trade\n1,2,MECH"
    maintopt.write(export(tmp_path, text, columns={"id": "Nr", "duration": "Dauer"}), tmp_path / "site.xlsx")
    book = openpyxl.load_workbook(tmp_path / "site.xlsx")
    book["teams"].cell(2, [cell.value for cell in book["teams"][1]].index("count") + 1, 2)
    book.save(tmp_path / "site.xlsx")
    later = export(tmp_path, text + "\n2,3,mech", site=tmp_path / "site.xlsx", today="2027-03-08", until=None)
    assert (column(later, "duration"), later.today, len(later.teams)) == ({"1": 2, "2": 3}, date(2027, 3, 8), 2)
    assert set(column(later, "skill").values()) == {"MECH"} and says(later, "MECH = mech")


@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.csv", "plan.json"])
def test_next_weeks_export_is_replanned_from_this_weeks_plan(tmp_path, plan):
    header, *rows = (EXPORTS / "maximo.csv").read_text("utf-8-sig").splitlines()
    shutil.copy(EXPORTS / "maximo.csv", tmp_path / "week1.csv")
    site = ("--site", EXPORTS / "site.xlsx")
    first = cli_json("solve", "week1.csv", *site, "--today", "2027-03-01", "--time-limit", 10, "-o", plan, cwd=tmp_path)
    checked = cli("check", "week1.csv", plan, *site, cwd=tmp_path)
    assert checked.stdout.startswith("valid") and "another instance" not in checked.stderr

    starts = {entry["job"]: entry["start"] for entry in first["schedule"]["jobs"]}
    slipped, *done = sorted(job for job, start in starts.items() if start < 168)
    rows = [row.replace("WSCH", "COMP").replace("APPR", "COMP") if row[:4] in done else row for row in rows]
    rows.append("2001,Repair leak,P-999,APPR,1,2:00,,2027-03-09 00:00:00,ELEC,1")
    (tmp_path / "week2.csv").write_text("\n".join([header, *rows]))
    second = cli_json(
        "solve", "week2.csv", *site, "--initial", plan, "--today", "2027-03-08", "--time-limit", 10, cwd=tmp_path
    )
    changes = {change["job"]: change["change"] for change in second["changes"]}
    assert changes == dict.fromkeys(done, "removed") | {slipped: "moved", "2001": "added"}
    assert second["today"] == "2027-03-08" and min(entry["start"] for entry in second["schedule"]["jobs"]) >= 0


def test_an_export_needs_only_an_id_and_a_duration(tmp_path):
    plan = export(tmp_path, "Task,Hours\nA,10\nB,\nC,0\n,10", today=None, until=None)
    assert plan.today == date.today() and (plan.until - plan.today).days == 28
    assert (plan.shifts, plan.pausable, [team.cost for team in plan.teams]) == ("Mon-Fri 8-16", True, [0])
    assert says(plan, "estimate", "B, C") and says(plan, "guess") and says(plan, "want of an id")
    result = maintopt.solve(plan, time_limit=10)
    assert result.objective == 0 and [row["job"] for row in result.details["unestimated"]] == ["B", "C"]


def test_priority_sets_the_points(tmp_path):
    plan = export(
        tmp_path, "ID,Hours,People,Priority,Due date\na,2,3,Emergency,2027-03-02\nb,2,1,3-Medium,\nc,2,1,odd,"
    )
    assert column(plan, "penalty") == {"a": 2400, "b": 80, "c": 80} and column(plan, "late_penalty")["a"] == 600
    assert says(plan, "not known", "odd")


@pytest.mark.parametrize(
    ("title", "cell", "hours"),
    [
        ("Duration (min)", "90", 1.5),
        ("Duration [days]", "2", 16),
        ("duration_minutes", "30", 0.5),
        ("Estimated Duration in Minutes", "30", 0.5),
        ("Minutes", "45", 0.75),
        ("Duration", "1h 30m", 1.5),
        ("Duration", "2 days", 16),
        ("Duration (min)", "2 h", 2),
        ("Duration,Unit", "120,MIN", 2),
        ("Normal duration,Norm. duration un.,Work,Unit for work,Number", "1,DAY,16,H,2", 8),
        ("Normal duration,Norm. duration un.,Work,Unit for work,Number", "0,H,180,MIN,2", 1.5),
    ],
)
def test_a_duration_is_read_in_its_unit(tmp_path, title, cell, hours):
    assert export(tmp_path, f"ID,{title}\na,{cell}").jobs[0].duration == hours


def test_units_hold_for_the_other_problems(tmp_path):
    machines = "id,shape,scale (days),maintenance_time,repair_time\nM,2,10,1,3"
    folder(tmp_path, jobs="Number,Name,Duration (min),Frequency\n1,a,90,weekly\n2,b,30,", machines=machines)
    shop = maintopt.read(tmp_path)
    assert column(shop, "duration") == {"a": 1.5, "b": 0.5} and shop.machines[0].scale == 240
    assert says(shop, "look like rules", "Frequency") and says(shop, "teams.csv", "left out")


def test_recurring_work_keeps_to_the_calendar(tmp_path):
    plan = export(
        tmp_path, "Task,Hours,Every,Last done\nA,1,monthly,2026-10-31\nB,1,annual,2026-09-01", until="2027-05-31"
    )
    assert moments(plan, "due") == {
        "A@2026-11-30": "2026-12-04 00:00",
        "A@2027-02-28": "2027-03-04 00:00",
        "A@2027-03-31": "2027-04-04 00:00",
        "A@2027-04-30": "2027-05-04 00:00",
        "A@2027-05-31": "2027-06-04 00:00",
    }
    job = "A@2027-03-31"
    assert [moments(plan, name)[job][5:10] for name in ("earliest", "target", "latest")] == ["03-28", "03-31", "04-27"]
    assert says(plan, "not due before", "B")


def test_a_job_waits_only_for_open_work(tmp_path):
    plan = export(tmp_path, "ID,Hours,Status,Predecessor\na,1,Closed,\nb,1,Not complete,a\nc,1,Open,b; z")
    assert column(plan, "after") == {"b": None, "c": ("b",)} and says(plan, "no job waits", "z")


def test_what_cannot_be_planned_in_its_window_is_named(tmp_path):
    plan = export(tmp_path, "ID,Hours,Start date,Deadline\nold,1,,2027-02-01\nfar,1,2027-09-01,9999-12-31")
    assert moments(plan, "due") == {"old": "2027-02-02 00:00"} and moments(plan, "latest") == {
        "old": "2027-04-12 00:00"
    }
    assert says(plan, "after the plan ends", "far") and says(plan, "deadline", "old")


def test_a_vague_title_is_no_crew(tmp_path):
    plan = export(tmp_path, "Number,Work order,Hours,Crew\n1,a,1,Day crew\n2,b,1,Night crew")
    assert column(plan, "crew") == {"a": None, "b": None} and says(plan, "look like rules", "Number, Crew")


def test_due_is_latest_in_a_table_with_penalties_unless_another_column_is(tmp_path):
    row = "a,m,P,2027-03-01,2027-03-03,2,10"
    alone = maintopt.read(folder(tmp_path, jobs=f"{PLAIN.replace('latest', 'Due date')}\n{row}"))
    both = maintopt.read(folder(tmp_path, jobs=f"{PLAIN},Due date\n{row},2027-03-02"))
    assert [(plan.jobs[0].latest, plan.jobs[0].due) for plan in (alone, both)] == [(72, None), (72, 48)]


def test_version_1_reads_as_it_did_and_says_how_to_change_that(tmp_path):
    jobs = f"{PLAIN},crew,due\na,m,P,0,9,2,10,2,5\nb,M,p,0,9,2,10,,"
    old = maintopt.read(folder(tmp_path, jobs=jobs, settings="setting,value\nversion,1"))
    assert (old.version, old.jobs[0].extra, column(old, "skill")) == (
        1,
        {"crew": "2", "due": "5"},
        {"a": "m", "b": "M"},
    )
    assert says(old, "crew, due", "version to 2")
    new = maintopt.read(folder(tmp_path, settings="setting,value\nversion,2"))
    assert (new.jobs[0].crew, new.jobs[0].due, column(new, "machine")) == (2, 5, {"a": "P", "b": "P"})


@pytest.mark.parametrize("target", ["plant.xlsx", "plant"])
def test_every_rule_comes_back_from_tables(tmp_path, target):
    base = {"skill": "m", "earliest": "2027-03-01", "latest": "2027-03-09", "duration": 2, "penalty": 10}
    pin = {"team": "A", "partners": ["B; b"], "start": "2027-03-01T08:00"}
    jobs = [
        base | {"id": "a, b", "crew": 2, "pinned": pin, "machine": "P", "extra": {"crew": "x", "Status": "COMP"}},
        base
        | {"id": "c", "after": ["a, b"], "due": "2027-02-01", "late_penalty": 3, "pausable": False, "machine": "p"},
        base | {"id": "d", "target": "2027-03-03", "description": "=1+1", "priority": "1", "crew": 2},
    ]
    teams = [{"id": name, "skills": ["m"]} for name in ("A", "B; b")]
    (tmp_path / "given.json").write_text(
        json.dumps({"problem": "annual-plan", "jobs": jobs, "teams": teams, "pausable": True})
    )
    plan = maintopt.read(tmp_path / "given.json")
    maintopt.write(plan, tmp_path / target)
    assert maintopt.read(tmp_path / target) == plan
    maintopt.write(result := maintopt.solve(plan, time_limit=20), tmp_path / "plan.xlsx")
    assert set(maintopt.read_schedule(tmp_path / "plan.xlsx", plan).jobs) == set(result.schedule.jobs)
    later = maintopt.read(tmp_path / "given.json", today="2027-03-02", until="2027-03-05")
    assert [(job.earliest, job.latest) for job in later.jobs] == [(672, 888), (696, 792), (696, 792)]


@pytest.mark.parametrize("name", ["orders.xls", "orders.ods"])
def test_older_workbooks_load(name):
    plan = maintopt.read(Path(__file__).with_name("files") / name, **DAYS)
    assert column(plan, "duration") == {"007": 1.5, "008": 2, "009": 4} and column(plan, "skill")["008"] == "MECH"
    assert list(moments(plan, "due").values()) == ["2027-03-05 00:00", "2027-03-05 14:00", "2027-03-10 00:00"]
    assert says(plan, "1 hidden row (4)")


@pytest.mark.parametrize("text", ["ID\tHours\n1\t2\n", "<table><tr><th>ID<th>Hours<tr><td>1</td><td>2</td></table>"])
def test_text_that_is_called_xls_loads(tmp_path, text):
    (tmp_path / "orders.xls").write_text(text, "utf-16")
    assert column(maintopt.read(tmp_path / "orders.xls"), "duration") == {"1": 2}


@pytest.mark.parametrize("large", [0, 10**9])
def test_both_readers_of_xlsx_honour_formats_errors_and_1904(tmp_path, monkeypatch, large):
    monkeypatch.setattr(xlsx, "LARGE_SHEET_BYTES", large)
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    sheet = book.active
    for row in [
        [],
        [None, "ID", "Hours", "Due date"],
        [None, 7, 2, date(2027, 3, 4)],
        [None, "b", 1, datetime(2027, 3, 4)],
    ]:
        sheet.append(row)
    sheet.append([None, "c", 1, datetime(2027, 3, 4, 9)])
    sheet["B3"].number_format = "000"
    book.save(tmp_path / "orders.xlsx")
    due = moments(maintopt.read(tmp_path / "orders.xlsx", **DAYS), "due")
    assert due == {"007": "2027-03-05 00:00", "b": "2027-03-04 00:00", "c": "2027-03-04 09:00"}
    sheet["C4"] = "#N/A"
    book.save(tmp_path / "orders.xlsx")
    with pytest.raises(InputError, match="row 4, column Hours.*#N/A"):
        maintopt.read(tmp_path / "orders.xlsx")


def test_a_legacy_encoding_is_asked_for(tmp_path):
    for name, encoding in (("Насос", "cp1251"), ("Pompa głęboka", "cp1250")):
        (tmp_path / "orders.csv").write_bytes(f"ID,Hours,Asset\n1,2,{name}".encode(encoding))
        with pytest.raises(InputError, match="--encoding"):
            maintopt.read(tmp_path / "orders.csv")
        assert maintopt.read(tmp_path / "orders.csv", encoding=encoding).jobs[0].machine == name


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("ID,Hours,Due date\na,1,2027-03-02T08:00Z\nb,1,2027-03-02T08:00+05:00", {}, "UTC offsets"),
        ("ID,Duration,Unit\na,1,H\nb,1,shifts", {}, "row 3, column Duration.*shifts"),
        ("ID,Hours,Every\na,1,often", {}, "row 2, column Every.*interval"),
        ("ID,Hours,Status\na,1,COMP", {}, "no job to plan.*finished"),
        ("ID,Hours,People\na,1,1\nb,1,1.5", {}, "row 3, column People.*job b"),
        ("ID,Trade\na,m", {}, "no column duration"),
        ("ID,Hours\na,1", {"until": "2027-01-01"}, "from 2027-03-01 to 2027-01-01"),
        ("ID,Hours\na,1", {"today": "soon"}, "--today soon"),
        ("ID,Hours\na,1", {"encoding": "rot13"}, "--encoding rot13"),
    ],
)
def test_a_fault_is_named(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        export(tmp_path, text, **options)


@pytest.mark.parametrize(
    ("pattern", "same"),
    [
        ("Mon-Fri 8-16, Sat 8-12", "Mon-Fri 8-16; Sat 8-12"),
        ("8-16 Mon-Fri, 8-12 Sat", "Mon-Fri 8-16; Sat 8-12"),
        ("Mon to Fri 7am-3:30pm Sat 1-5 p.m.", "Mon-Fri 7-15:30; Sat 13-17"),
        ("Mon, Wed 0700-1530", "Mon 7.00-15.30; Wed 7h-15h30"),
        ("Sun 10pm-6am", "Sun 22-6"),
    ],
)
def test_shifts_are_read_as_people_write_them(pattern, same):
    assert shifts.parse(pattern) == shifts.parse(same) and shifts.doubt(pattern) is None
