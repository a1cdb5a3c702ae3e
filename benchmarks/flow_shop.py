"""The targets of the flow shop. Usage: flow_shop.py [SECTION[=SECONDS]]..."""

from statistics import fmean

from harness import folder, header, main, reference, row, solve, target

import maintopt

ALLOWED_SECONDS = {3: 1, 4: 1, 5: 5, 6: 30}
TABLE_8 = ((3, 50), (4, 50), (5, 50), (4, 40), (4, 60))  # the paper's settings of ddtf and mif


def cases():
    return [
        (maintopt.read(folder("flow-shop") / line["file"]), float(line["best_known"]))
        for line in reference("flow-shop")
    ]


def optima(seconds: float = 30) -> None:
    """auto on 3 to 6 jobs, once the kernels are loaded."""
    solve(cases()[0][0], "auto", seconds)
    header("jobs", "objective", "status", "s", "reference")
    proven = []
    for line, known in cases()[:4]:
        result = solve(line, "auto", seconds)
        row(len(line.jobs), result.objective, result.status, result.seconds, known)
        in_time = result.seconds <= ALLOWED_SECONDS[len(line.jobs)]
        proven.append(result.status == "optimal" and abs(result.objective - known) < 1e-3 and in_time)
    target("proven within 1, 1, 5 and 30 s", proven)


def search(seconds: float = 10) -> None:
    """auto on 8 to 50 jobs, beside ga with the paper's settings and ga for the whole time."""
    header("jobs", "auto", "bound", "best known", "ga, paper's settings", "s", "ga, same time")
    reached, ahead, quick = [], [], []
    for line, known in cases()[4:]:
        ours, paper = solve(line, "auto", seconds), solve(line, "ga", 60)
        long = solve(line, "ga", seconds, params={"generations": 10**6})
        row(len(line.jobs), ours.objective, ours.bound, known, paper.objective, paper.seconds, long.objective)
        reached.append(ours.objective <= known + 1e-3)
        ahead.append(all(ga.objective is None or ours.objective <= ga.objective + 1e-6 for ga in (paper, long)))
        quick += [paper.seconds < 5] * (len(line.jobs) == 10)
    target("matches or beats the best known", reached)
    target("never worse than ga", ahead)
    target("ga takes under 5 s on 10 jobs", quick)


def bounds(seconds: float = 60) -> None:
    """auto on 10, 20 and 50 jobs."""
    header("jobs", "objective", "bound", "gap %", "s")
    results = {len(line.jobs): solve(line, "auto", seconds) for line, _ in cases()[5:]}
    for jobs, result in results.items():
        row(jobs, result.objective, result.bound, 100 * result.gap, result.seconds)
    target("10 jobs are proven", results[10].status == "optimal")
    target("bounds of at least 18,500 and 57,000", (results[20].bound >= 18_500, results[50].bound >= 57_000))


def generated(seconds: float = 20) -> None:
    """auto on other seeds."""
    header("jobs", "seed", "objective", "bound", "of the maintenance, %", "gap %")
    for jobs, seed in ((20, 1), (20, 2), (50, 1)):
        result = solve(maintopt.generate("flow-shop", jobs, seed=seed), "auto", seconds)
        share = 100 * result.bound / result.breakdown["maintenance"]
        row(jobs, seed, result.objective, result.bound, share, 100 * result.gap)


def seeds(seconds: float = 10) -> None:
    """search on 10 jobs, with 10 seeds."""
    line, optimum = cases()[5]
    target(
        "the optimum is found", (solve(line, "search", seconds, seed=s).objective < optimum + 1e-3 for s in range(10))
    )


def classic(seconds: float = 10) -> None:
    """auto on total-tardiness flow shops with no maintenance."""
    header("instance", "auto", "best known", "above, %", "stops")
    close, tidy = [], []
    for known in reference("classic-flow-shop"):
        result = solve(line := maintopt.read(folder("classic-flow-shop") / known["file"]), "auto", seconds)
        above = 100 * (result.objective / float(known["best_known"]) - 1)
        row(known["file"], result.objective, known["best_known"], above, len(result.schedule.maintenance))
        close.append(above <= (3 if len(line.jobs) <= 50 else 10))
        tidy.append(not result.schedule.maintenance)
    target("within 3 % on 50 jobs and 10 % on 150", close)
    target("no stops", tidy)


def recipes() -> None:
    """the mean optimum of 4 generated jobs, over 30 seeds. The paper's Table 5 has 6,149."""
    header("recipe", "ddtf", "mif", "mean optimum")
    for recipe, ddtf, mif in (("rounded", 4, 50), *(("paper", *setting) for setting in TABLE_8)):
        shape = {"recipe": recipe, "ddtf": ddtf, "mif": mif}
        lines = (maintopt.generate("flow-shop", 4, seed=seed, params=shape) for seed in range(30))
        results = (solve(line, "exact", 60, iterations=200) for line in lines)
        row(recipe, ddtf, mif, fmean(result.objective for result in results if result.status == "optimal"))


def earthmoving(seconds: float = 10) -> None:
    """the case study, with and without the saving from combined activities."""
    line = maintopt.read("example:earthmoving")
    header("activities", "optimum", "fresh mean", "overrun chance")
    costs = []
    for name, case in (("combined", line), ("apart", line.model_copy(update={"combinations": ()}))):
        fresh = maintopt.simulate(case, result := solve(case, "auto", seconds))
        row(name, result.objective, fresh.mean, fresh.details["overrun_chance"])
        costs.append(result.objective)
    target("combining saves", costs[0] < costs[1])


if __name__ == "__main__":
    main([optima, search, bounds, generated, seeds, classic, recipes, earthmoving])
