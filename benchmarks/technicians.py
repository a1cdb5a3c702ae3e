"""The targets of the technicians problem. Usage: technicians.py [SECTION[=SECONDS]]..."""

import itertools
from collections.abc import Iterator
from statistics import fmean

from harness import cp_sat, folder, header, main, reference, row, solve, target

import maintopt
from maintopt.instances.technicians import Technicians

CLASSES = [
    {"availability": availability, "competence": competence}
    for availability in ("strict", "large")
    for competence in ("low", "high")
]
CASES_PER_CLASS = 5


def reference_cases(*, proven: bool) -> Iterator[tuple[Technicians, float]]:
    """The instances whose optimum is known, or else the others, each with its best known objective."""
    for line in reference("technicians"):
        if line["proven"] == ("yes" if proven else "no"):
            yield maintopt.read(folder("technicians") / line["file"]), float(line["best_known"] or "inf")


def large_generated_cases() -> Iterator[Technicians]:
    for params, seed in itertools.product(CLASSES, range(CASES_PER_CLASS)):
        yield maintopt.generate("technicians", 700, seed=seed, params=params)


def optima(seconds: float = 30) -> None:
    """search for 1 s, and auto, on the eight instances whose optimum is known."""
    header("instance", "optimum", "search", "auto", "status", "s")
    is_found = []
    is_proven = []
    for instance, optimum in reference_cases(proven=True):
        search = solve(instance, "search", 1)
        auto = solve(instance, "auto", seconds)
        row(instance.name, optimum, search.objective, auto.objective, auto.status, auto.seconds)
        is_found.append(abs(search.objective - optimum) < 1e-6)
        is_proven.append(auto.status == "optimal" and abs(auto.objective - optimum) < 1e-6)
    target("search finds the optimum", is_found)
    target("auto proves it", is_proven)


def generated(seconds: float = 1) -> None:
    """search and gls against the proven optimum, on five cases of each class and each size from 9 to 13 jobs."""
    num_optimal = {"search": 0, "gls": 0, "gls, random start": 0}
    cases = itertools.product(range(9, 14), CLASSES, range(CASES_PER_CLASS))
    for seed, (num_jobs, params, _) in enumerate(cases):
        instance = maintopt.generate("technicians", num_jobs, seed=seed, params=params)
        exact = solve(instance, "exact", 120)
        results = {
            "search": solve(instance, "search", seconds),
            "gls": solve(instance, "gls", 60),
            "gls, random start": solve(instance, "gls", 60, params={"start": "random"}),
        }
        for name, result in results.items():
            if exact.status == "optimal" and result.objective <= exact.objective + 1e-6:
                num_optimal[name] += 1
    print(num_optimal)
    target(f"search finds at least 95 of 100: {num_optimal['search']}", num_optimal["search"] >= 95)


def large(seconds: float = 10) -> None:
    """auto on 20 to 700 jobs, beside gls for the whole time and CP-SAT."""
    header("instance", "auto", "bound", "gap %", "gls", "CP-SAT", "its bound", "best known")
    is_best = []
    gains = []  # over gls, in percent
    gaps = []
    for instance, best_known in reference_cases(proven=False):
        auto = solve(instance, "auto", seconds)
        peer, peer_bound = cp_sat(instance, seconds)
        gls = solve(instance, "gls", seconds, params={"steps": 10**6}).objective
        row(instance.name, auto.objective, auto.bound, 100 * auto.gap, gls, peer, peer_bound, best_known)
        is_best.append(auto.objective <= min(gls, peer, best_known) + 1e-6)
        if len(instance.jobs) >= 100:
            gains.append(100 * (1 - auto.objective / gls))
            gaps.append(auto.gap)
    target("never worse than gls, CP-SAT or the best known", is_best)
    target(f"from 100 jobs, at least 10 % better than gls: {fmean(gains):.0f} %", fmean(gains) >= 10)
    target("from 100 jobs, a gap of at most 15 %", (gap <= 0.15 for gap in gaps))


def bounds(seconds: float = 60) -> None:
    """auto on 20 to 700 jobs."""
    header("instance", "auto", "bound", "gap %", "s")
    results = [solve(instance, "auto", seconds) for instance, _ in reference_cases(proven=False)]
    for result in results:
        row(result.instance.name, result.objective, result.bound, 100 * result.gap, result.seconds)
    target("20 jobs are proven", (result.status == "optimal" for result in results if len(result.instance.jobs) == 20))
    target("a gap of at most 10 %", (result.gap <= 0.1 for result in results))


def classes(seconds: float = 10) -> None:
    """auto on 700 generated jobs, five seeds of each class."""
    header("instance", "auto", "bound", "gap %")
    gaps = []
    for instance in large_generated_cases():
        result = solve(instance, "auto", seconds)
        row(instance.name, result.objective, result.bound, 100 * result.gap)
        gaps.append(result.gap)
    target("a gap of at most 10 %", (gap <= 0.1 for gap in gaps))


def settling(seconds: float = 120) -> None:
    """auto for 10 s and for longer, on the same. The longer run is left out where the bound settles it."""
    header("instance", "10 s", "longer", "above, %")
    is_close = []
    for instance in large_generated_cases():
        short = solve(instance, "auto", 10)
        is_settled = short.objective <= 1.03 * short.bound
        least = short.bound if is_settled else solve(instance, "auto", seconds).objective
        row(instance.name, short.objective, least, 100 * (short.objective / least - 1) if least else 0)
        is_close.append(short.objective <= 1.03 * least + 1e-6)
    target("10 s is within 3 %", is_close)


if __name__ == "__main__":
    main([optima, generated, large, bounds, classes, settling])
