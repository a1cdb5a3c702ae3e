"""The targets of the flow shop. Usage: flow_shop.py [SECTION[=SECONDS]]..."""

from statistics import fmean
from typing import NamedTuple

from harness import folder, header, main, reference, row, solve, target

import maintopt
from maintopt.instances.flow_shop import FlowShop

SECONDS_TO_PROVE = {3: 1, 4: 1, 5: 5, 6: 30}  # by the number of jobs
PAPERS_SETTINGS = ((3, 50), (4, 50), (5, 50), (4, 40), (4, 60))  # of ddtf and mif, in its Table 8
REFERENCE_PRECISION = 1e-3


class Case(NamedTuple):
    instance: FlowShop
    best_known: float


def cases(*sizes: int) -> list[Case]:
    """The reference instances with these numbers of jobs."""
    all_cases = [
        Case(maintopt.read(folder("flow-shop") / entry["file"]), float(entry["best_known"]))
        for entry in reference("flow-shop")
    ]
    return [case for case in all_cases if len(case.instance.jobs) in sizes]


def optima(seconds: float = 30) -> None:
    """auto on 3 to 6 jobs, once the kernels are loaded."""
    small_cases = cases(*SECONDS_TO_PROVE)
    solve(small_cases[0].instance, "auto", seconds)  # loads the kernels
    header("jobs", "objective", "status", "s", "reference")
    proven = []
    for case in small_cases:
        num_jobs = len(case.instance.jobs)
        result = solve(case.instance, "auto", seconds)
        row(num_jobs, result.objective, result.status, result.seconds, case.best_known)
        is_proven = result.status == "optimal" and abs(result.objective - case.best_known) < REFERENCE_PRECISION
        proven.append(is_proven and result.seconds <= SECONDS_TO_PROVE[num_jobs])
    target("proven within 1, 1, 5 and 30 s", proven)


def search(seconds: float = 10) -> None:
    """auto on 8 to 50 jobs, beside ga with the paper's settings and ga for the whole time."""
    header("jobs", "auto", "bound", "best known", "ga, paper's settings", "s", "ga, same time")
    reaches_best_known = []
    matches_ga = []
    ga_is_quick = []
    for case in cases(8, 10, 20, 50):
        num_jobs = len(case.instance.jobs)
        ours = solve(case.instance, "auto", seconds)
        papers_ga = solve(case.instance, "ga", 60)
        long_ga = solve(case.instance, "ga", seconds, params={"generations": 10**6})
        row(
            num_jobs,
            ours.objective,
            ours.bound,
            case.best_known,
            papers_ga.objective,
            papers_ga.seconds,
            long_ga.objective,
        )
        reaches_best_known.append(ours.objective <= case.best_known + REFERENCE_PRECISION)
        ga_objectives = [ga.objective for ga in (papers_ga, long_ga) if ga.objective is not None]
        matches_ga.append(all(ours.objective <= objective + 1e-6 for objective in ga_objectives))
        if num_jobs == 10:
            ga_is_quick.append(papers_ga.seconds < 5)
    target("matches or beats the best known", reaches_best_known)
    target("never worse than ga", matches_ga)
    target("ga takes under 5 s on 10 jobs", ga_is_quick)


def bounds(seconds: float = 60) -> None:
    """auto on 10, 20 and 50 jobs."""
    header("jobs", "objective", "bound", "gap %", "s")
    results = {len(case.instance.jobs): solve(case.instance, "auto", seconds) for case in cases(10, 20, 50)}
    for num_jobs, result in results.items():
        row(num_jobs, result.objective, result.bound, 100 * result.gap, result.seconds)
    target("10 jobs are proven", results[10].status == "optimal")
    target("bounds of at least 18,500 and 57,000", (results[20].bound >= 18_500, results[50].bound >= 57_000))


def generated(seconds: float = 20) -> None:
    """auto on other seeds."""
    header("jobs", "seed", "objective", "bound", "of the maintenance, %", "gap %")
    for num_jobs, seed in ((20, 1), (20, 2), (50, 1)):
        result = solve(maintopt.generate("flow-shop", num_jobs, seed=seed), "auto", seconds)
        percent_of_maintenance = 100 * result.bound / result.breakdown["maintenance"]
        row(num_jobs, seed, result.objective, result.bound, percent_of_maintenance, 100 * result.gap)


def seeds(seconds: float = 10) -> None:
    """search on 10 jobs, with 10 seeds."""
    [case] = cases(10)
    objectives = [solve(case.instance, "search", seconds, seed=seed).objective for seed in range(10)]
    target("the optimum is found", (objective < case.best_known + REFERENCE_PRECISION for objective in objectives))


def classic(seconds: float = 10) -> None:
    """auto on total-tardiness flow shops with no maintenance."""
    header("instance", "auto", "best known", "above, %", "stops")
    is_close = []
    has_no_stops = []
    for entry in reference("classic-flow-shop"):
        instance = maintopt.read(folder("classic-flow-shop") / entry["file"])
        result = solve(instance, "auto", seconds)
        percent_above = 100 * (result.objective / float(entry["best_known"]) - 1)
        row(entry["file"], result.objective, entry["best_known"], percent_above, len(result.schedule.maintenance))
        percent_allowed = 3 if len(instance.jobs) <= 50 else 10
        is_close.append(percent_above <= percent_allowed)
        has_no_stops.append(not result.schedule.maintenance)
    target("within 3 % on 50 jobs and 10 % on 150", is_close)
    target("no stops", has_no_stops)


def recipes() -> None:
    """the mean optimum of 4 generated jobs, over 30 seeds. The paper's Table 5 has 6,149."""
    header("recipe", "ddtf", "mif", "mean optimum")
    shapes = [{"recipe": "rounded", "ddtf": 4, "mif": 50}]
    shapes += [{"recipe": "paper", "ddtf": ddtf, "mif": mif} for ddtf, mif in PAPERS_SETTINGS]
    for shape in shapes:
        instances = (maintopt.generate("flow-shop", 4, seed=seed, params=shape) for seed in range(30))
        results = (solve(instance, "exact", 60, iterations=200) for instance in instances)
        mean_optimum = fmean(result.objective for result in results if result.status == "optimal")
        row(shape["recipe"], shape["ddtf"], shape["mif"], mean_optimum)


def earthmoving(seconds: float = 10) -> None:
    """the case study, with and without the saving from combined activities."""
    combined = maintopt.read("example:earthmoving")
    apart = combined.model_copy(update={"combinations": ()})
    header("activities", "optimum", "fresh mean", "overrun chance")
    optimum = {}
    for name, instance in (("combined", combined), ("apart", apart)):
        result = solve(instance, "auto", seconds)
        fresh = maintopt.simulate(instance, result)
        row(name, result.objective, fresh.mean, fresh.details["overrun_chance"])
        optimum[name] = result.objective
    target("combining saves", optimum["combined"] < optimum["apart"])


if __name__ == "__main__":
    main([optima, search, bounds, generated, seeds, classic, recipes, earthmoving])
