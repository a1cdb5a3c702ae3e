from pathlib import Path

import maintopt
from maintopt.api.study.sources import OutsideSolution, find_instances, find_solutions

SOLUTION = '{"schedule": {}}'


def make_files(folder, *names, text="{}"):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def test_a_folder_gives_its_instances_but_no_solution_lock_file_or_earlier_study(tmp_path):
    make_files(tmp_path, "a.json", "b.xlsx", "~$b.xlsx", "mill/jobs.csv", "old/results.csv", "old/runs/x", "notes.md")
    make_files(tmp_path, "plan.json", text=SOLUTION)
    assert list(find_instances(tmp_path, output=tmp_path / "out")) == ["a", "b", "mill"]


def test_a_folder_of_tables_is_itself_an_instance(tmp_path):
    make_files(tmp_path, "mill/jobs.csv")
    assert list(find_instances(tmp_path / "mill", output=tmp_path / "out")) == ["mill"]


def test_instances_that_share_a_name_get_labels_that_tell_them_apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make_files(tmp_path, "x/a.json", "y/a.json")
    example = maintopt.read("example:press")
    labels = list(find_instances(["*/a.json", "example:press", example], output=Path("out")))
    assert labels == [str(Path("x/a.json")), str(Path("y/a.json")), "press", "press 3"]


def test_outside_solutions_are_found_by_their_instances_name_and_their_seeds(tmp_path):
    make_files(tmp_path, "a.seed10.json", "a.2.json", "a.json", "b.solution.json", "b.json", text=SOLUTION)
    folders = {"mine": tmp_path}
    assert [(found.seed, found.file.name) for found in find_solutions(folders, "a")] == [
        (2, "a.2.json"),
        (10, "a.seed10.json"),
    ]
    assert find_solutions(folders, "b") == [OutsideSolution("mine", seed=None, file=tmp_path / "b.json")]
    assert find_solutions(folders, "c") == [OutsideSolution("mine", seed=None, file=None)]
