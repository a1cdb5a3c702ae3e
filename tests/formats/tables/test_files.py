import csv
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maintopt
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.instances.weibull import Weibull
from tests.support import SMALL, as_data, renamed, solved, write_files

JOBS = "id,skill,machine,earliest,latest,duration,penalty\n007,Elétrica,A,0,10,2.5,1200\n8,Elétrica,A,1,12,3,40\n"
TEAMS = "id,skills,available_until\nT1,Elétrica,20\n"
DATED = AnnualPlan(
    shifts="Mon-Fri 8-16",
    holidays=["2027-03-03"],
    jobs=[
        {
            "id": " padded ",
            "skill": "a, b",
            "machine": "=M",
            "earliest": "2027-03-01",
            "latest": "2027-03-05",
            "duration": 1 / 3,
            "penalty": 0.1 + 0.2,
        },
        {
            "id": "007",
            "skill": "c",
            "machine": "#N/A",
            "earliest": "2027-03-01T09:30",
            "latest": 100 / 7,
            "duration": 2,
            "penalty": 5,
        }
        | {
            "pinned": {"team": "@T", "start": "2027-03-01T10:00"},
            "extra": {"Início": "-1", "note": 'two\n"lines"', "id": "'=x"},
        },
    ],
    teams=[
        {"id": "@T", "skills": ["a, b", "c"], "shifts": "Mon 6-18", "unavailable": [["2027-03-02", "2027-03-02"]]},
        {"id": "+", "skills": []},
    ],
    machines=[{"id": "=M", "unavailable": [[1, 2]]}, {"id": "idle", "extra": {"site": ""}}],
    name="dated",
)
REPAIRS = Weibull(
    name="repairs",
    machines=[{"id": "M", "shape": 2, "scale": 9, "maintenance_time": 1, "repair_time": {"shape": 1.5, "scale": 3}}],
    jobs=[{"id": "J", "duration": 1.234}],
)


@pytest.mark.parametrize("target", ["plan.xlsx", "folder", "plan.json"])
@pytest.mark.parametrize(
    "make", [*SMALL.values(), lambda: DATED, lambda: REPAIRS, lambda: maintopt.read("example:earthmoving")]
)
def test_a_round_trip_loses_nothing(tmp_path, make, target):
    maintopt.write(instance := make(), tmp_path / target)
    assert maintopt.read(tmp_path / target) == instance


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(st.text(min_size=1, max_size=8) | st.text("\"'=_x0041 \\;,[]", min_size=1, max_size=8))
def test_any_id_survives(tmp_path_factory, name):
    instance = renamed(SMALL["weibull"](), name)
    folder = tmp_path_factory.mktemp("ids")
    for target in ("a.xlsx", "tables"):
        maintopt.write(instance, folder / target)
        assert maintopt.read(folder / target).jobs[0].id == name


@pytest.mark.parametrize("target", ["plan.xlsx", "plan.csv", "plan.json"])
@pytest.mark.parametrize("name", SMALL)
def test_a_schedule_comes_back(tmp_path, name, target):
    maintopt.write(result := solved(name), tmp_path / target)
    verdict = maintopt.check(result.instance, maintopt.read_schedule(tmp_path / target, result.instance))
    assert verdict.feasible and verdict.objective == pytest.approx(result.objective)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@SUM(A1)"])
def test_text_never_becomes_a_formula(tmp_path, text):
    result = maintopt.solve(instance := renamed(SMALL["annual-plan"](), text), "jpa")
    for subject, name in ((instance, "a.xlsx"), (result, "b.xlsx")):
        maintopt.write(subject, tmp_path / name)
        found = [
            cell
            for sheet in openpyxl.load_workbook(tmp_path / name)
            for row in sheet
            for cell in row
            if cell.value == text
        ]
        assert found and {cell.data_type for cell in found} == {"s"}
    maintopt.write(result, tmp_path / "plan.csv")
    ids = [row[0] for row in csv.reader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())]
    assert f"'{text}" in ids and text not in ids


def portuguese(text):
    header, body = text.split("\n", 1)
    for name, title in {
        "skills": "Especialidade",
        "skill": " ESPECIALIDADE ",
        "machine": "Máquina",
        "earliest": "Início",
        "latest": "Fim",
    }.items():
        header = header.replace(name, title)
    return (
        f"Plano 2027\n\n{header.replace('duration', 'Duração (h)')}\n\n{body},,\n".replace(",", ";")
        .replace("2.5", "2,5")
        .replace("1200", "1.200,00")
    )


@pytest.mark.parametrize(
    ("encoding", "change"),
    [
        ("utf-8-sig", str),
        ("utf-16", lambda text: text.replace(",", "\t").replace("\n", "\r\n")),
        ("cp1252", portuguese),
        ("utf-8", lambda text: "sep=;\n" + text.replace(",", " ; ")),
        ("utf-8", lambda text: text.replace("2.5", "2:30").replace("1200", '"$1,200.00"')),
    ],
)
def test_files_as_people_save_them_read_like_clean_ones(tmp_path, encoding, change):
    clean = maintopt.read(write_files(tmp_path / "clean", jobs=JOBS, teams=TEAMS))
    saved = maintopt.read(write_files(tmp_path / "saved", encoding, export1=change(JOBS), Equipes=change(TEAMS)))
    assert saved.fingerprint() == clean.fingerprint() and saved.jobs[0].id == "007"


def test_other_titles_are_mapped_and_the_message_says_how(tmp_path):
    folder = write_files(tmp_path, jobs=JOBS.replace("duration", "Dauer"), teams=TEAMS)
    with pytest.raises(maintopt.InputError, match="jobs.csv, row 1: has no column duration.*--column duration=TITLE"):
        maintopt.read(folder)
    assert maintopt.read(folder, columns={"duration": "dauer"}).jobs[0].duration == 2.5
    with pytest.raises(maintopt.InputError, match="no table has a column with that title"):
        maintopt.read(folder, columns={"duration": "Dauer", "cost": "Kosten"})


def two_jobs(folder, first, second):
    rows = "".join(f"{j};s;A;{row}\n" for j, row in enumerate((first, second)))
    return write_files(
        folder, jobs="id;skill;machine;earliest;latest;duration;penalty\n" + rows, teams="id;skills\nT;s\n"
    )


def test_an_ambiguous_number_is_settled_by_its_column_or_an_option(tmp_path):
    assert maintopt.read(two_jobs(tmp_path, "0;9;1;1,234", "0;9;1;2,5")).jobs[0].penalty == 1.234
    assert maintopt.read(two_jobs(tmp_path, "0;9;1;1,234", "0;9;1;2.5")).jobs[0].penalty == 1234
    with pytest.raises(maintopt.InputError, match="row 2, column penalty: 1,234 .*--decimal comma"):
        maintopt.read(two_jobs(tmp_path, "0;9;1;1,234", "0;9;1;2"))
    assert maintopt.read(tmp_path, decimal="point").jobs[0].penalty == 1234


def test_an_ambiguous_date_is_settled_by_its_column_or_an_option(tmp_path):
    plan = maintopt.read(two_jobs(tmp_path, "03/04/2027;03/04/2027;1;1", "13/04/2027;13/04/2027 08:30;1;1"))
    assert plan.origin == datetime(2027, 4, 3) and [job.latest for job in plan.jobs] == [24, 248.5]
    with pytest.raises(maintopt.InputError, match="column earliest: 03/04/2027 .*--dates dmy"):
        maintopt.read(two_jobs(tmp_path, "03/04/2027;05/04/2027;1;1", "03/04/2027;05/04/2027;1;1"))
    assert maintopt.read(tmp_path, dates="mdy").origin == datetime(2027, 3, 4)


def workbook(path, jobs):
    book = openpyxl.Workbook()
    book.active.title = "Work orders"
    for row in [["Year plan"], [], ["id", "skill", "machine", "earliest", "latest", "duration", "penalty"], *jobs]:
        book.active.append(row)
    book.active["A4"].number_format = "000"
    sheet = book.create_sheet("Sheet2")
    for row in (["Team", "Trade"], ["T", "s"]):
        sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_keeps_padded_ids_and_whole_last_days(tmp_path):
    plan = maintopt.read(workbook(tmp_path / "a.xlsx", [[7, "s", 1.0, date(2027, 3, 1), date(2027, 3, 1), 24, 5]]))
    assert (plan.jobs[0].id, plan.jobs[0].machine, plan.jobs[0].latest) == ("007", "1", 24)


@pytest.mark.parametrize(
    ("jobs", "faults"),
    [
        (
            [[1, "s", "A", 0, 9, "two", 5], [2, None, "A", 0, 9, 1, "#REF!"]],
            ["row 4, column duration", "row 5, column skill", "row 5, column penalty"],
        ),
        ([[1, "s", "A", 0, 9, -2, 5], [2, "s", "A", 0, 9, 1, -5]], ["row 4, column duration", "row 5, column penalty"]),
        ([["x", "s", "A", 0, 9, 2, 5], ["x", "s", "A", 0, 9, 1, 5]], ["row 5, column id: duplicate id"]),
        ([[1, "s", "A", date(2027, 1, 1), 46400, 2, 5]], ["row 4, column latest: is the number 46400"]),
    ],
)
def test_an_error_names_file_sheet_row_and_column_of_several_faults(tmp_path, jobs, faults):
    with pytest.raises(maintopt.InputError) as error:
        maintopt.read(workbook(tmp_path / "a.xlsx", jobs))
    assert all(f"a.xlsx, sheet Work orders, {fault}" in str(error.value) for fault in faults)


def test_a_plan_edited_by_hand_is_judged_as_edited(tmp_path):
    plan = maintopt.read(write_files(tmp_path / "in", jobs=JOBS.replace("\n", ",note\n"), teams=TEAMS))
    maintopt.write(maintopt.solve(plan, "jpa"), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [cell.value for cell in list(book["schedule"].columns)[-1]] == ["note"] * 3
    for row in book["schedule"].iter_rows(min_row=2):
        job, _, start = row[:3]
        job.value = int(job.value)  # retyped, 007 becomes 7
        start.value = 1
    book.save(tmp_path / "plan.xlsx")
    verdict = maintopt.check(plan, maintopt.read_schedule(tmp_path / "plan.xlsx", plan))
    assert {violation.rule for violation in verdict.violations} == {"team-overlap", "machine-overlap"}


def test_a_problem_is_recognised_without_settings(tmp_path):
    machines = "id,maintenance_time\nA,3\nB,1\n"
    shop = maintopt.read(
        write_files(
            tmp_path, jobs="id,duration,factor\nJ,4,1.1\n", machines=machines, times="job,machine,factor\nJ,B,1.5\n"
        )
    )
    assert as_data(shop)["jobs"] == [{"id": "J", "durations": [4, 4], "factors": [1.1, 1.5]}]


def test_the_public_spreadsheet_is_proven_with_no_option(benchmarks):
    result = maintopt.solve(maintopt.read(benchmarks / "spreadsheets/small"))
    assert (result.status, result.objective) == ("optimal", 3559)


def test_dates_that_have_lost_their_format_are_not_read_as_hours(tmp_path):
    with pytest.raises(maintopt.InputError, match="column earliest: 46447 looks like a date.*--dates serial"):
        maintopt.read(two_jobs(tmp_path, "46447;46447;1;1", "46448;46448,5;1;1"))
    plan = maintopt.read(tmp_path, dates="serial")
    assert plan.origin == datetime(2027, 3, 1) and [job.latest for job in plan.jobs] == [24, 36]
    assert maintopt.read(tmp_path, dates="hours").jobs[0].earliest == 46447


def test_a_stray_byte_does_not_garble_a_utf8_file(tmp_path):
    folder = write_files(tmp_path, jobs=JOBS, teams=TEAMS)
    (folder / "jobs.csv").write_bytes(JOBS.encode().replace(b"8,", b"8\xe9,"))
    with pytest.raises(maintopt.InputError, match="jobs.csv: line 3: has a byte that is not UTF-8"):
        maintopt.read(folder)
