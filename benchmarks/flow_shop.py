"""The targets of the flow shop. Usage: flow_shop.py [SECTION[=SECONDS]]..."""

from harness import folder, header, main, reference, row, solve, target

import maintopt

ALLOWED_SECONDS = {3: 1, 4: 1, 5: 5, 6: 30}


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


def gap(seconds: float = 60) -> None:
    """auto on 8 and 10 jobs."""
    header("jobs", "objective", "bound", "gap %", "s")
    for line, _ in cases()[4:6]:
        result = solve(line, "auto", seconds)
        row(len(line.jobs), result.objective, result.bound, 100 * result.gap, result.seconds)
    target("the gap at 10 jobs is at most 10 %", result.gap <= 0.1)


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
    main([optima, search, gap, earthmoving])
