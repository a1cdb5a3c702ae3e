"""The targets of plans with a plant's rules, and of exports. Usage: plants.py [SECTION[=SECONDS]]..."""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from datetime import date, datetime, timedelta
from pathlib import Path
from unittest import mock

from harness import OUT, command, cp_sat, folder, header, main, reference, row, solve, target

import maintopt

SIZES = (40, 120, 500, 2000, 20_000)
MOST_JOBS_FOR_CP_SAT = 2000
WORKER_COUNTS = (1, 2, 4, 8)


def _file(jobs, kind):
    return folder("plants") / f"n{jobs:05}_{kind}.json"


def _runs(kind, seconds):
    header("jobs", "auto", "bound", "gap %", "s", "MB")
    runs = {}
    for jobs in SIZES:
        run, _, megabytes = command("solve", _file(jobs, kind), "--time-limit", seconds, "--workers", 2)
        row(
            jobs, run["objective"], run["bound"], round(100 * run["gap"], 1), round(run["seconds"], 1), round(megabytes)
        )
        runs[jobs] = run | {"megabytes": megabytes}
    target("under 2 GB", (run["megabytes"] < 2048 for run in runs.values()))
    return runs


def plain(seconds: float = 60) -> None:
    """auto, where all teams have one calendar."""
    runs, known = _runs("plain", seconds), {int(r["file"][1:6]): float(r["best_known"]) for r in reference("plants")}
    target("up to 500 jobs are proven", (runs[jobs]["status"] == "optimal" for jobs in SIZES[:3]))
    target("below the best known", (runs[jobs]["objective"] < known[jobs] for jobs in SIZES[3:]))
    target("gaps of at most 15 % and 25 %", (runs[2000]["gap"] <= 0.15, runs[20_000]["gap"] <= 0.25))


def mixed(seconds: float = 60) -> None:
    """auto, with leave, late shifts and second skills."""
    runs = _runs("mixed", seconds)
    target("40 jobs are proven", runs[40]["status"] == "optimal")
    target("gaps of at most 30 %", (run["gap"] <= 0.3 for run in runs.values()))


def peer(seconds: float = 60) -> None:
    """CP-SAT on the same."""
    header("instance", "CP-SAT", "its bound")
    for kind in ("plain", "mixed"):
        for jobs in (jobs for jobs in SIZES if jobs <= MOST_JOBS_FOR_CP_SAT):
            row(f"{jobs} {kind}", *cp_sat(maintopt.read(_file(jobs, kind)), seconds, "plants"))


def first() -> None:
    """seconds to the first plan, with the kernels loaded."""
    header("instance", "s")
    for kind in ("plain", "mixed"):
        plans = [maintopt.read(_file(jobs, kind)) for jobs in (40, 2000, 20_000)]
        _, small, large = (solve(plan, "search", 60, iterations=1).history[0].seconds for plan in plans)
        row(f"2,000 {kind}", small)
        row(f"20,000 {kind}", large)
        target("ten times the jobs take at most fifteen times as long", large <= 15 * small)


def roomy(seconds: float = 10) -> None:
    """preferences, in a generated plan with room to spare."""
    shape = {"load": 0.3, "team_cost": 0, "shifts": "Mon-Fri 7-11 12-16", "pausable": True, "crews": 0.15, "late": 0.5}
    plan = maintopt.generate("annual-plan", 5000, params=shape)
    jobs, hours, entries = {job.id: job for job in plan.jobs}, Counter(), solve(plan, "auto", seconds).schedule.jobs
    for entry in entries:
        hours.update(dict.fromkeys(entry.teams, jobs[entry.job].duration))
    like = [[hours[other.id] for other in plan.teams if other.skills == team.skills] for team in plan.teams]
    spread = max(abs(own * len(pool) / sum(pool) - 1) for pool in like for own in pool if own)
    early = sum(entry.start - jobs[entry.job].earliest < 72 for entry in entries) / len(entries)
    header("starts within three days, %", "furthest from the mean of like teams, %")
    row(round(100 * early), round(100 * spread, 1))
    target("like teams are within 15 % of their mean", spread <= 0.15)


def _demo() -> tuple[object, ...]:
    """The arguments with which `make demo` reads its export."""
    script = Path(__file__).parents[1] / "examples" / "paper_mill.py"
    subprocess.run([sys.executable, script, OUT / "demo"], check=True, capture_output=True)
    site = OUT / "demo" / "site.xlsx"
    return OUT / "demo" / "export.xlsx", "--site", site, "--today", "2027-03-01", "--until", "2027-04-25"


def workers(seconds: float = 20) -> None:
    """1, 2, 4 and 8 workers. Against the clock no more run than there are cores, so fixed iterations show the rest."""
    demo, large = _demo(), (_file(20_000, "plain"),)
    by_moves = "--method", "search", "--iterations", 200_000
    cases = {
        f"demo, {seconds:g} s": (*demo, "--time-limit", seconds),
        "demo, 200,000 moves": (*demo, *by_moves),
        f"20,000 plain, {seconds:g} s": (*large, "--time-limit", seconds),
        "20,000 plain, 200,000 moves": (*large, *by_moves),
    }
    header("plan", *map(str, WORKER_COUNTS))
    costs = {}
    for name, arguments in cases.items():
        costs[name] = [command("solve", *arguments, "--workers", count)[0]["objective"] for count in WORKER_COUNTS]
        row(name, *costs[name])
    with tempfile.TemporaryDirectory() as empty, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=empty):
        cold = command("solve", *demo, "--time-limit", seconds)[0]["objective"]
    print(f"\nthe demo with a cold cache: {cold:,g}")
    target("more workers are at most 1 % worse than one", (max(own) <= 1.01 * own[0] for own in costs.values()))
    target("so is a cold cache", cold <= 1.01 * costs[f"demo, {seconds:g} s"][0])


def first_run() -> None:
    """the demo with an empty cache of kernels, and then with a full one."""
    arguments = "solve", *_demo(), "--time-limit", 20
    header("cache", "objective", "s", "s on the solve's clock")
    with tempfile.TemporaryDirectory() as empty, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=empty):
        for cache in ("empty", "full"):
            run, seconds, _ = command(*arguments)
            row(cache, run["objective"], round(seconds, 1), round(run["seconds"], 1))


def backlog() -> None:
    """the whole command on 15,000 orders of 6 trades, far too many for the guessed teams, with a limit of 5 s."""
    rng = random.Random(1)
    trades = ["MECH", "ELEC", "INST", "PIPE", "WELD", "CIVIL"]
    lines = ["WONUM,DESCRIPTION,ASSETNUM,STATUS,WOPRIORITY,ESTDUR,TARGCOMPDATE,CRAFT,QUANTITY"]
    for n in range(15_000):
        due = date(2027, 3, 1) + timedelta(rng.randrange(365))
        hours, crew = rng.choice([1, 2, 2, 4, 4, 6, 8, 12, 16]), rng.choice([1, 1, 1, 2])
        lines.append(f"{n},job {n},P{rng.randrange(900)},APPR,{1 + n % 4},{hours},{due},{rng.choice(trades)},{crew}")
    (OUT / "backlog.csv").write_text("\n".join(lines))
    header("output", "not planned", "s")
    for output in ("backlog-plan.json", "backlog-plan.xlsx"):
        arguments = OUT / "backlog.csv", "--today", "2027-03-01", "--time-limit", 5, "-o", OUT / output
        run, seconds, _ = command("solve", *arguments)
        row(output, len(run["outsourced"]), round(seconds, 1))
        target("under 10 s", seconds < 10)


def export() -> None:
    """loading a workbook of 50,000 rows and 60 columns."""
    from openpyxl import Workbook

    book, rng = Workbook(write_only=True), random.Random(1)
    sheet = book.create_sheet()
    titles = [
        "WONUM",
        "DESCRIPTION",
        "ASSETNUM",
        "STATUS",
        "WOPRIORITY",
        "ESTDUR",
        "TARGSTARTDATE",
        "TARGCOMPDATE",
        "CRAFT",
        "QUANTITY",
    ]
    sheet.append(titles + [f"F{i}" for i in range(50)])
    for n in range(50_000):
        day = datetime(2027, 3, 1) + timedelta(rng.randrange(300))
        own = [(n * i % 1000, f"t{n * i % 5000}", day, n / 8, "x")[i % 5] for i in range(50)]
        sheet.append(
            [n, f"job {n}", f"P{n % 900}", "APPR", 1 + n % 4, 1 + n % 5, day, day + timedelta(9), "MEI"[n % 3], 1, *own]
        )
    book.save(OUT / "export.xlsx")
    began = time.monotonic()
    maintopt.read(OUT / "export.xlsx", today="2027-03-01")
    print(f"{(seconds := time.monotonic() - began):.1f} s")
    target("under 15 s", seconds < 15)


def board() -> None:
    """the report on 20,000 jobs, in Chromium."""
    from playwright.sync_api import sync_playwright

    plan = maintopt.read(_file(20_000, "plain"))
    jobs = tuple(job.model_copy(update={"description": f"Replace the bearings of {job.machine}"}) for job in plan.jobs)
    plan = plan.model_copy(update={"jobs": jobs})
    maintopt.plot(plan, solve(plan, "search", 3)).write_html(OUT / "board.html")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        began = time.monotonic()
        page.goto((OUT / "board.html").as_uri())
        page.wait_for_selector("body[data-drawn]")
        opening = time.monotonic() - began
        turning = page.evaluate(
            """async () => {
                const began = performance.now();
                document.getElementById("later").click();
                await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
                return (performance.now() - began) / 1000;
            }"""
        )
    header("MB", "s to open, with all charts", "s to change week")
    row(round(megabytes := (OUT / "board.html").stat().st_size / 1e6, 1), round(opening, 1), round(turning, 2))
    target("under 10 MB, 3 s and 0.2 s", (megabytes < 10, opening < 3, turning < 0.2))


if __name__ == "__main__":
    main([plain, mixed, peer, first, roomy, workers, first_run, backlog, export, board])
