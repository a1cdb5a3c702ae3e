"""The targets of plans with a plant's rules, and of exports. Usage: plants.py [SECTION[=SECONDS]]..."""

import random
import shutil
import time
from collections import Counter
from datetime import datetime, timedelta

from harness import OUT, command, cp_sat, folder, header, main, reference, row, solve, target

import maintopt

SIZES = (40, 120, 500, 2000, 20_000)
MOST_JOBS_FOR_CP_SAT = 2000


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


def export() -> None:
    """loading a workbook of 50,000 rows and 60 columns."""
    from openpyxl import Workbook

    book, rng = Workbook(write_only=True), random.Random(1)
    sheet = book.create_sheet()
    titles = "WONUM DESCRIPTION ASSETNUM STATUS WOPRIORITY ESTDUR TARGSTARTDATE TARGCOMPDATE CRAFT QUANTITY".split()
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
    main([plain, mixed, peer, first, roomy, export, board])
