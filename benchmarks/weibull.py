"""The targets of the Weibull problem. Usage: weibull.py [SECTION[=SECONDS]]..."""

from statistics import fmean

from harness import folder, header, main, row, solve, study, target

import maintopt

TABLE_IV = {"constructive": 1242.9, "fifo": 1291.4, "periodic": 1272.4, "release-lpt": 1257.4, "first-free": 1247.3}


def paper(seconds: float = 60) -> None:
    """the paper's methods on the plastics case; chsa and sa with 50 seeds, as in its Table IV."""
    plant = maintopt.read(folder("weibull") / "plastics.json")
    header("method", "makespan", "maintenances", "Table IV")
    for method, published in TABLE_IV.items():
        result = solve(plant, method, seconds)
        row(method, result.objective, sum(load["maintenances"] for load in result.details["loads"]), published)
    header("method", "least", "mean", "most", "Table IV")
    for method, published in (("chsa", "1238.48, 1241.74, 1242.9"), ("sa", "1336.85, 1396.68, 1464.72")):
        values = [solve(plant, method, seconds, seed=seed).objective for seed in range(50)]
        row(method, min(values), fmean(values), max(values), published)
    published = maintopt.read_schedule(folder("weibull") / "plastics.published-solution.json", plant)
    target("constructive builds the published schedule", solve(plant, "constructive", seconds).schedule == published)


def plastics(seconds: float = 10) -> None:
    """auto on the plastics case."""
    runs = study([folder("weibull") / "plastics.json"], ["auto"], seconds, seeds=5)
    header("seed", "objective", "bound", "status", "s")
    for run in runs:
        row(run.seed, run.objective, run.bound, run.status, run.seconds)
    is_met = (run.objective <= 1206.25 and run.bound >= 0.9975 * run.objective for run in runs)
    target("at most 1206.25, with a gap of at most 0.25 %", is_met)


def small(seconds: float = 10) -> None:
    """auto on 12 generated jobs: 1 to 6 machines, early and late releases, shapes above and around 1."""
    settings = [
        {"machines": machines, "releases": releases, "min_shape": min_shape}
        for machines in (1, 2, 3, 6)
        for releases, min_shape in ((0.4, 1.6), (1.0, 1.6), (0.8, 0.6))
    ]
    instances = [maintopt.generate("weibull", 12, seed=seed, params=params) for seed, params in enumerate(settings)]
    results = [solve(instance, "auto", seconds) for instance in instances]
    slowest = max(result.seconds for result in results)
    target(f"each is proven, in at most {slowest:.1f} s", (result.status == "optimal" for result in results))


def large(seconds: float = 30) -> None:
    """1,000 generated jobs on 50 machines."""
    result = solve(maintopt.generate("weibull", 1000, params={"machines": 50}), "auto", seconds)
    target(
        f"gap under 1 %: {100 * result.gap:.2f} % ({result.objective:,.1f} against {result.bound:,.1f})",
        result.gap < 0.01,
    )


if __name__ == "__main__":
    main([paper, plastics, small, large])
