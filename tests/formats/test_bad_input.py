"""Whatever a file holds: a result or a clean message."""

import io
import json
import os
import random
import zipfile

import pytest

import maintopt
from maintopt import limits
from tests.support import SMALL, as_data, solved

ROUNDS = int(os.environ.get("MAINTOPT_TEST_SEEDS", "40"))
ODD = [
    None,
    "",
    "x",
    -1,
    0,
    1e308,
    -1e308,
    10**30,
    0.5,
    float("nan"),
    float("inf"),
    True,
    [],
    {},
    [[]],
    [1, 2, 3],
    "2027-02-30",
    "\ud800",
]
ODD_CELLS = [
    "",
    "x",
    "-1",
    "1e999",
    "nan",
    "1,234",
    "31/02/2027",
    "2027-03-01",
    '"',
    '["',
    "[1]",
    "0.5",
    "99999999999999999999",
    "²",
    "25:99",
]
TEXTS = ["1 2 1\n1 1 1 0 9 2.5 10\n2 1 1 0 9 3 10\n1 1 0 20\n", "2\n2\n5 6\n1 1\n1.1 1.2\n1.1 1.3\n"]


def mutated_document(document, rng):
    """As JSON, with one value dropped or made odd."""
    document = json.loads(json.dumps(document))
    parent = document
    while True:
        key = rng.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        if not (parent[key] and isinstance(parent[key], dict | list)) or rng.random() < 0.15:
            break
        parent = parent[key]
    if rng.random() < 0.2:
        del parent[key]
    else:
        parent[key] = rng.choice(ODD)
    return json.dumps(document)


def mutated_text(text, rng, separator):
    """With an odd cell, a row dropped or repeated, or its end cut off."""
    rows = [line.split(separator) for line in text.splitlines()]
    row = rng.choice(rows)
    draw = rng.random()
    if draw < 0.7:
        row[rng.randrange(len(row))] = rng.choice(ODD_CELLS)
    elif draw < 0.8:
        rows.remove(row)
    elif draw < 0.9:
        rows.append(row)
    text = "\n".join(map(separator.join, rows))
    return text[: rng.randrange(len(text) + 1)] if draw >= 0.9 else text


def outcome(path, instance=None):
    """'refused' or 'accepted'. What is accepted has to work."""
    try:
        if instance is not None:
            schedule = maintopt.read_schedule(path, instance)
            if maintopt.check(instance, schedule).feasible or instance.problem == "annual-plan":
                assert maintopt.solve(instance, "search", iterations=5, workers=1, initial=schedule).schedule
        else:
            result = maintopt.solve(maintopt.read(path), "search", iterations=5, workers=1, time_limit=20)
            assert result.status != "unknown" and not result.warnings
    except maintopt.InputError as error:
        assert path.stem in str(error) or "limit" in str(error)
        return "refused"
    return "accepted"


@pytest.mark.parametrize("name", SMALL)
def test_mutated_json_works_or_is_refused(tmp_path, name):
    result = solved(name)
    rng = random.Random(name)
    path = tmp_path / "mutant.json"
    outcomes = set()
    solution = {"problem": name, "schedule": as_data(result.schedule)}
    for _ in range(ROUNDS):
        for document, instance in ((as_data(result.instance), None), (solution, result.instance)):
            path.write_text(mutated_document(document, rng))
            outcomes.add(outcome(path, instance))
    assert outcomes == {"accepted", "refused"}


@pytest.mark.parametrize("name", SMALL)
def test_mutated_csv_works_or_is_refused(tmp_path, name):
    result = solved(name)
    rng = random.Random(name)
    outcomes = set()
    maintopt.write(result.instance, folder := tmp_path / "mutant")
    maintopt.write(result, plan := tmp_path / "plan.csv")
    for _ in range(ROUNDS):
        for file, arguments in ((rng.choice(sorted(folder.iterdir())), [folder]), (plan, [plan, result.instance])):
            original = file.read_text("utf-8")
            file.write_text(mutated_text(original, rng, ","), "utf-8")
            outcomes.add(outcome(*arguments))
            file.write_text(original, "utf-8")
    assert outcomes == {"accepted", "refused"}


@pytest.mark.parametrize("text", TEXTS)
def test_mutated_benchmark_text_works_or_is_refused(tmp_path, text):
    rng = random.Random(text)
    path = tmp_path / "mutant.txt"
    outcomes = set()
    for _ in range(ROUNDS):
        path.write_text(mutated_text(text, rng, " "), "utf-8")
        outcomes.add(outcome(path))
    assert outcomes == {"accepted", "refused"}


def test_a_mutated_workbook_works_or_is_refused(tmp_path):
    rng = random.Random(0)
    path = tmp_path / "mutant.xlsx"
    outcomes = set()
    maintopt.write(SMALL["annual-plan"](), path)
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for _ in range(ROUNDS):
        name = rng.choice([name for name in members if "sheet" in name or "Strings" in name or "workbook" in name])
        at = rng.randrange(len(members[name]))
        with zipfile.ZipFile(path, "w") as archive:
            for other, data in members.items():
                archive.writestr(
                    other, data[:at] + rng.choice([b"", b"9", b"<"]) + data[at + 1 :] if other == name else data
                )
        outcomes.add(outcome(path))
    assert outcomes == {"accepted", "refused"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (TEXTS[0][:28], "line 3: .* needs 7 values"),
        (TEXTS[0].replace("2.5", "long"), "line 2: duration should be a number"),
        (TEXTS[0].replace("\n2 ", "\n1 "), "line 3, id: duplicate id '1'"),
        (TEXTS[0].replace("2.5", "-2"), "line 2, duration: should be greater than or equal to 0"),
        ("1 999999999 1\n", "limit of 500,000"),
        ('{"problem": "weibull", "jobs": [', "ends too early"),
        ('{"problem": "weibull", "version": 3}', "format version 3.*upgrade"),
        ('{"problem": "annual-plan", "jobs": [], "teams": []}', "jobs: is empty"),
        ('{"problem": "technicians", "alpha": NaN}', "alpha: should be"),
        (
            '{"problem": "weibull", "jobs": [{"id": "1", "duration": Infinity}]}',
            r"jobs\[0\].duration: should be a finite number",
        ),
        ('{"a": ' + "[" * 100_000, "nested deeper than the limit"),
        (
            '{"problem": "flow-shop", "activities": ["1", "2", "3", "4", "5", "6", "7", "8", "9"]}',
            "activities: has more than the limit of 8",
        ),
        ('{"problem": "flow-shop", "distributions": {"count": 10001}}', "count: should be less than or equal to 10000"),
    ],
    ids=lambda value: value[:30],
)
def test_messages_name_the_place_and_the_cause(tmp_path, text, message):
    (tmp_path / "in.txt").write_text(text)
    with pytest.raises(maintopt.InputError, match=f"(?s)in.txt.*{message}"):
        maintopt.read(tmp_path / "in.txt")


def test_files_past_the_size_limits_are_refused_unread(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with (
        zipfile.ZipFile(tmp_path / "huge.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a", "w") as member,
    ):
        for _ in range(1 + (limits.WORKBOOK_UNPACKED_BYTES >> 20)):
            member.write(bytes(2**20))
    for name in ("huge.json", "huge.xlsx"):
        with pytest.raises(maintopt.InputError, match="than the limit of"):
            maintopt.read(tmp_path / name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize(
    "text", [*TEXTS, json.dumps(as_data(SMALL["weibull"]()), indent=1)], ids=["plan", "wear", "json"]
)
def test_marks_encodings_and_line_ends_change_nothing(tmp_path, text, encoding):
    (tmp_path / "clean.txt").write_text(text)
    (tmp_path / "saved.txt").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert maintopt.read(tmp_path / "saved.txt").fingerprint() == maintopt.read(tmp_path / "clean.txt").fingerprint()
