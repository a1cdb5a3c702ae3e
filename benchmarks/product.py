"""The targets that all problems share: speed, limits, signals, files and reports. Usage: product.py [SECTION[=SECONDS]]..."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import OUT, command, folder, header, main, reference, row, solve, target

import maintopt
from maintopt import limits
from maintopt.problems import registry as problems

USUAL_JOBS = {"annual-plan": 33_500, "deterioration": 400, "weibull": 100, "flow-shop": 50, "technicians": 600}
MOST_JOBS = {
    "annual-plan": 100_000,
    "deterioration": 20_000,
    "weibull": 20_000,
    "flow-shop": 3300,
    "technicians": 6000,
}


def timed(*arguments: object, **environment: str) -> float:
    began = time.monotonic()
    subprocess.run(
        [sys.executable, "-m", "maintopt", *map(str, arguments)],
        capture_output=True,
        check=True,
        env=os.environ | environment,
    )
    return time.monotonic() - began


def saved(problem: str, jobs: int) -> Path:
    maintopt.write(maintopt.generate(problem, jobs), path := OUT / f"{problem}-{jobs}.json")
    return path


def year() -> Path:
    return folder("annual-plan") / reference("annual-plan")[-1]["file"]


def startup() -> None:
    """wall time of the command line: the least of five runs; and of a tiny solve with an empty and a filled cache."""
    quick = {word: min(timed(word) for _ in range(5)) for word in ("--help", "list")}
    target(
        f"under 0.5 s: {', '.join(f'{word} {s:.2f} s' for word, s in quick.items())}", (s < 0.5 for s in quick.values())
    )
    header("problem", "first solve s", "warm solve s")
    times = []
    for problem in problems.PROBLEMS:
        with tempfile.TemporaryDirectory() as cache:
            path = saved(problem, 5)
            times.append([timed("solve", path, NUMBA_CACHE_DIR=cache) for _ in range(2)])
            row(problem, *times[-1])
    target("the first solve, with compilation, takes under 30 s", (cold < 30 for cold, _ in times))
    target("a warm solve takes under 3 s", (warm < 3 for _, warm in times))


def scale(seconds: float = 10) -> None:
    """auto from the command line, at one and ten times the usual size. annual_plan.py has the tenfold year."""
    header("problem", "jobs", "gap %", "solve s", "wall s", "MB")
    kept = []
    for problem, usual in USUAL_JOBS.items():
        for jobs in (usual, 10 * usual)[: 1 if problem == "annual-plan" else 2]:
            solution, wall, megabytes = command("solve", saved(problem, jobs), "--time-limit", seconds)
            row(problem, jobs, 100 * solution["gap"], solution["seconds"], wall, round(megabytes))
            kept.append(solution["seconds"] <= 1.1 * seconds + 2)
    target("the time limit holds", kept)


def deadlines(seconds: float = 3) -> None:
    """every method on a very large instance: the time of the whole call, which may be 10 % + 2 s over the limit."""
    header("problem", "jobs", "slowest method", "s", "methods with no schedule")
    kept = []
    for name, jobs in MOST_JOBS.items():
        instance, times, empty = maintopt.generate(name, jobs), {}, []
        for method in (method for method in problems.named(name).methods if method != "milp"):
            maintopt.solve(maintopt.generate(name, 5), method, time_limit=0.3)  # compilation stands outside the limit
            began = time.monotonic()
            result = solve(instance, method, seconds)
            times[method] = time.monotonic() - began
            empty += [method] * (result.schedule is None)
        row(name, jobs, max(times, key=times.get), max(times.values()), ", ".join(empty) or "none")
        kept += [time <= 1.1 * seconds + 2 for time in times.values()]
    target("the time limit holds", kept)


def signals(seconds: float = 5) -> None:
    """Ctrl-C after some seconds: the time until the process has saved its schedule and ended."""
    import psutil

    header("instance", "method", "s")
    quick = []
    cases = [
        (year(), "auto"),
        (year(), "sim-ils"),
        (saved("deterioration", 40), "milp"),
        (saved("flow-shop", 10), "exact"),
    ]
    for path, method in [*cases, (saved("weibull", 100), "auto"), (saved("technicians", 600), "auto")]:
        (output := OUT / "stopped.json").unlink(missing_ok=True)
        line = [sys.executable, "-m", "maintopt", "solve", path, "--method", method, "-o", output]
        process = psutil.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        time.sleep(seconds)
        children, began = process.children(recursive=True), time.monotonic()
        process.send_signal(signal.SIGINT)
        code, taken = process.wait(), time.monotonic() - began
        row(path.stem, method, taken)
        quick.append(
            code == 130 and taken < 2 and output.exists() and not any(child.is_running() for child in children)
        )
    target("ended within 2 s, with the schedule saved and no process left", quick)


def refusals() -> None:
    """files past a limit."""
    job = '{"id": "1", "skill": "s", "machine": "m", "earliest": 0, "latest": 9, "duration": 1, "penalty": 1}'
    texts = {
        "jobs.json": '{"problem": "annual-plan", "teams": [], "jobs": [' + ",".join([job] * (limits.JOBS + 1)) + "]}",
        "nesting.json": '{"a": ' + "[" * 10**6,
        "values.json": '{"a": [' + "0," * (2 * limits.VALUES) + "0]}",
        "bytes.txt": " " * (limits.FILE_BYTES + 1),
        "rows/jobs.csv": "id,skill,machine,earliest,latest,duration,penalty\n"
        + "1,s,m,0,9,1,1\n" * (limits.JOBS + 100),
    }
    header("file", "s", "MB")
    quick = []
    (OUT / "rows").mkdir(exist_ok=True)
    for name, text in texts.items():
        (OUT / name).write_text(text)
        solution, wall, megabytes = command("solve", OUT / name.split("/")[0])
        (OUT / name).unlink()
        row(name, wall, round(megabytes))
        quick.append(solution is None and wall < 2 and megabytes < 500)
    target("refused in under 2 s and 500 MB", quick)


def spreadsheets(seconds: float = 10) -> None:
    """the public CSV plans, and the year as a workbook."""
    small, large = (solve(maintopt.read(folder("spreadsheets") / name), "auto", seconds) for name in ("small", "large"))
    target(f"small is proven at 3,559, in {small.seconds:.1f} s", (small.status, small.objective) == ("optimal", 3559))
    target(
        f"large reaches 12,040: {large.objective:,.0f}, bound {large.bound:,.0f}, {large.seconds:.1f} s",
        large.objective <= 12_040,
    )
    maintopt.write(plan := maintopt.read(year()), OUT / "year.xlsx")
    began = time.monotonic()
    again = maintopt.read(OUT / "year.xlsx")
    taken = time.monotonic() - began
    target(f"the year's workbook loads whole in under 10 s: {taken:.1f} s", taken < 10 and again == plan)


def report(seconds: float = 10) -> None:
    """the year's report in Chromium."""
    from playwright.sync_api import sync_playwright

    timed("solve", year(), "--time-limit", seconds, "--report", path := OUT / "year.html")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page, troubles = browser.new_page(viewport={"width": 1220, "height": 1500}), []
        page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or troubles.append(request.url))
        began = time.monotonic()
        page.goto(path.resolve().as_uri())
        page.wait_for_selector("body[data-drawn]")
        opened = time.monotonic() - began
        page.evaluate(
            "Plotly.relayout(document.querySelectorAll('.chart')[1], {'xaxis.range': [4000, 4168]}).then(() => 0)"
        )
        page.wait_for_function(
            "!document.querySelectorAll('.chart')[1].data[0].hovertext.some(t => t.includes('zoom in'))"
        )
        taken, megabytes = time.monotonic() - began, path.stat().st_size / 1e6
    target(f"under 15 MB: {megabytes:.1f} MB", megabytes < 15)
    target(
        f"opens ({opened:.1f} s) and zooms within 5 s in all: {taken:.1f} s, with no error or request",
        taken < 5 and not troubles,
    )


if __name__ == "__main__":
    main([startup, scale, deadlines, signals, refusals, spreadsheets, report])
