"""What the benchmark scripts share: the instance folder, runs, and printed tables with their targets."""

import csv
import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import maintopt

WORKERS = 2
OUT = Path(__file__).parent / "out"
_missed: list[str] = []


def folder(name: str) -> Path:
    if not (root := os.environ.get("MAINTOPT_BENCHMARKS")):
        sys.exit("set MAINTOPT_BENCHMARKS to the folder of benchmark instances")
    return Path(root, name)


def reference(name: str, file: str = "reference.csv") -> list[dict[str, str]]:
    with (folder(name) / file).open() as lines:
        return list(csv.DictReader(lines))


def solve(instance: Any, method: str, seconds: float, **options: Any) -> maintopt.Result:
    result = maintopt.solve(instance, method, time_limit=seconds, workers=WORKERS, **options)
    if result.warnings:
        print(f"warning on {instance.name}: {result.warnings}")
    return result


def study(
    sources: Iterable[Path], methods: list[str], seconds: float, workers: int = WORKERS, **options: Any
) -> list[Any]:
    """Rows of a study, made anew. Its tables and report stay in benchmarks/out/study until the next."""
    shutil.rmtree(OUT / "study", ignore_errors=True)
    return maintopt.study(
        sources,
        methods,
        OUT / "study",
        time_limit=seconds,
        workers=workers,
        processes=WORKERS // workers,
        bound=False,
        **options,
    )


def command(*arguments: object) -> tuple[dict[str, Any], float, float]:
    """Run maintopt with --json. Returns its document, its wall time, and the peak MB of it and its children together."""
    import psutil

    began, peak = time.monotonic(), 0
    with (OUT / "command.json").open("w+") as output:
        line = [sys.executable, "-m", "maintopt", *map(str, arguments), "--json"]
        process = psutil.Popen(line, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            try:
                peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
            except psutil.Error:
                continue
            time.sleep(0.03)
        seconds = time.monotonic() - began
        output.seek(0)
        return json.loads(output.read() or "null"), seconds, peak / 2**20


def cp_sat(instance: Any, seconds: float, peer: str = "") -> tuple[float, float]:
    """CP-SAT's objective, by our checker, and its bound. It runs in a process of its own: it can clash with highspy."""
    maintopt.write(instance, OUT / "peer.json")
    script = Path(__file__).with_name("peers") / f"{peer or instance.problem.replace('-', '_')}.py"
    line = [sys.executable, str(script), str(OUT / "peer.json"), str(seconds), str(WORKERS)]
    answer = json.loads(subprocess.run(line, capture_output=True, check=True).stdout)
    if answer["schedule"] is None:
        return float("inf"), answer["bound"]
    verdict = maintopt.check(instance, answer["schedule"])
    if verdict.objective is None or not verdict.feasible:
        sys.exit(f"CP-SAT's schedule is invalid: {verdict.violations[0].message}")
    return verdict.objective, answer["bound"]


def row(*cells: object) -> None:
    shown = (f"{cell:,.3f}".rstrip("0").rstrip(".") if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(shown) + " |", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def target(claim: str, outcomes: bool | Iterable[bool]) -> None:
    results = [outcomes] if isinstance(outcomes, bool) else list(outcomes)
    print(f"{'met' if all(results) else 'MISSED'}: {claim} ({sum(results)} of {len(results)})", flush=True)
    if not all(results):
        _missed.append(claim)


def main(sections: Sequence[Callable[..., None]]) -> None:
    """Run the sections named on the command line, or all. NAME=S gives a section another time limit."""
    OUT.mkdir(exist_ok=True)
    known = {section.__name__: section for section in sections}
    for word in sys.argv[1:] or known:
        name, _, seconds = word.partition("=")
        if name not in known:
            sys.exit(f"the sections are {', '.join(known)}")
        print(f"\n## {word}: {known[name].__doc__}")
        known[name](*([float(seconds)] if seconds else []))
    sys.exit(bool(_missed))
