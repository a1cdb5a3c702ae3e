"""The targets of the technicians problem. Usage: technicians.py [SECTION[=SECONDS]]..."""

import itertools
from statistics import fmean

from harness import cp_sat, folder, header, main, reference, row, solve, target

import maintopt


def cases(proven: str):
    lines = (line for line in reference("technicians") if line["proven"] == proven)
    return [(maintopt.read(folder("technicians") / line["file"]), float(line["best_known"] or "inf")) for line in lines]


def optima(seconds: float = 30) -> None:
    """search for 1 s, and auto, on the eight instances whose optimum is known."""
    header("instance", "optimum", "search", "auto", "status", "s")
    found, proven = [], []
    for shop, known in cases("yes"):
        quick, result = solve(shop, "search", 1), solve(shop, "auto", seconds)
        row(shop.name, known, quick.objective, result.objective, result.status, result.seconds)
        found.append(abs(quick.objective - known) < 1e-6)
        proven.append(result.status == "optimal" and abs(result.objective - known) < 1e-6)
    target("search finds the optimum", found)
    target("auto proves it", proven)


def generated(seconds: float = 1) -> None:
    """search and gls against the proven optimum, on five cases of each class and each size from 9 to 13 jobs."""
    methods = {"search": ("search", None), "gls": ("gls", None), "gls, random start": ("gls", {"start": "random"})}
    hits = {name: [] for name in methods}
    classes = itertools.product(range(9, 14), ("strict", "large"), ("low", "high"), range(5))
    for seed, (jobs, availability, competence, _) in enumerate(classes):
        shop = maintopt.generate(
            "technicians", jobs, seed=seed, params={"availability": availability, "competence": competence}
        )
        best = solve(shop, "exact", 120)
        for name, (method, params) in methods.items():
            found = solve(shop, method, seconds if method == "search" else 60, params=params).objective
            hits[name].append(best.status == "optimal" and found <= best.objective + 1e-6)
    print({name: sum(own) for name, own in hits.items()})
    target(f"search finds at least 95 of 100: {sum(hits['search'])}", sum(hits["search"]) >= 95)


def large(seconds: float = 10) -> None:
    """auto on 20 to 700 jobs, beside gls for the whole time and CP-SAT."""
    header("instance", "auto", "bound", "gap %", "gls", "CP-SAT", "its bound", "best known")
    ahead, gains, close = [], [], []
    for shop, known in cases("no"):
        ours, (peer, peer_bound) = solve(shop, "auto", seconds), cp_sat(shop, seconds)
        gls = solve(shop, "gls", seconds, params={"steps": 10**6}).objective
        row(shop.name, ours.objective, ours.bound, 100 * ours.gap, gls, peer, peer_bound, known)
        ahead.append(ours.objective <= min(gls, peer, known) + 1e-6)
        if len(shop.jobs) >= 100:
            gains.append(100 * (1 - ours.objective / gls))
            close.append(ours.gap <= 0.15)
    target("never worse than gls, CP-SAT or the best known", ahead)
    target(f"from 100 jobs, at least 10 % better than gls: {fmean(gains):.0f} %", fmean(gains) >= 10)
    target("from 100 jobs, a gap of at most 15 %", close)


def bounds(seconds: float = 60) -> None:
    """auto on 20 to 700 jobs."""
    header("instance", "auto", "bound", "gap %", "s")
    results = [solve(shop, "auto", seconds) for shop, _ in cases("no")]
    for result in results:
        row(result.instance.name, result.objective, result.bound, 100 * result.gap, result.seconds)
    target("20 jobs are proven", (result.status == "optimal" for result in results if len(result.instance.jobs) == 20))
    target("a gap of at most 10 %", (result.gap <= 0.1 for result in results))


def _generated(jobs: int, seeds: int):
    for availability, competence, seed in itertools.product(("strict", "large"), ("low", "high"), range(seeds)):
        params = {"availability": availability, "competence": competence}
        yield maintopt.generate("technicians", jobs, seed=seed, params=params)


def classes(seconds: float = 10) -> None:
    """auto on 700 generated jobs, five seeds of each class."""
    header("instance", "auto", "bound", "gap %")
    gaps = []
    for shop in _generated(700, 5):
        result = solve(shop, "auto", seconds)
        row(shop.name, result.objective, result.bound, 100 * result.gap)
        gaps.append(result.gap)
    target("a gap of at most 10 %", (gap <= 0.1 for gap in gaps))


def settling(seconds: float = 120) -> None:
    """auto for 10 s and for longer, on the same. The longer run is left out where the bound settles it."""
    header("instance", "10 s", "longer", "above, %")
    close = []
    for shop in _generated(700, 5):
        short = solve(shop, "auto", 10)
        least = short.bound if short.objective <= 1.03 * short.bound else solve(shop, "auto", seconds).objective
        row(shop.name, short.objective, least, 100 * (short.objective / least - 1) if least else 0)
        close.append(short.objective <= 1.03 * least + 1e-6)
    target("10 s is within 3 %", close)


if __name__ == "__main__":
    main([optima, generated, large, bounds, classes, settling])
