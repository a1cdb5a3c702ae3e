"""The targets of the deterioration problem. Usage: deterioration.py [SECTION[=SECONDS]]..."""

from statistics import fmean

from harness import folder, header, main, reference, row, solve, study, target

import maintopt


def groups(seconds: float = 2) -> None:
    """search on all 480 instances, one core each, against the paper's Table 1."""
    runs = study([folder("deterioration")], ["search"], seconds, workers=1)
    header("group", "sum", "published", "below %")
    savings = []
    for known in reference("deterioration", "published.csv"):
        total = sum(run.objective for run in runs if run.instance.startswith(f"{known['group']}_"))
        savings.append(100 * (1 - total / float(known["published_best_sum"])))
        row(known["group"], total, known["published_best_sum"], savings[-1])
    target(
        f"each group is below the published sum, by at least {min(savings):.2f} %", (saving > 0 for saving in savings)
    )
    print(f"below on average: {fmean(savings):.2f} %")


def alike(seconds: float = 2) -> None:
    """search beside our builds of the paper's two searches, with the same time, on the first instance of each group."""
    runs = study([folder("deterioration") / "*_r0.txt"], ["search", "ils-lptf", "ils-ldf"], seconds, workers=1)
    found = {(run.instance, run.method): run.objective for run in runs}
    names = sorted({name for name, _ in found})
    header("against", "search is below, mean %", "least", "most")
    for rival in ("ils-lptf", "ils-ldf"):
        savings = [100 * (1 - found[name, "search"] / found[name, rival]) for name in names]
        row(rival, fmean(savings), min(savings), max(savings))
        target(f"search is ahead of {rival} on average", fmean(savings) > 0)


def gaps(seconds: float = 10) -> None:
    """auto on the first instance of each group."""
    runs = study([folder("deterioration") / "*_r0.txt"], ["auto"], seconds)
    header("instance", "objective", "bound", "gap %", "s")
    for run in runs:
        row(run.instance, run.objective, run.bound, 100 * run.gap, run.seconds)
    mean = 100 * fmean(run.gap for run in runs)
    worst = 100 * max(run.gap for run in runs)
    target(f"mean gap at most 0.15 %: {mean:.3f} %", mean <= 0.15)
    target(f"worst gap at most 0.4 %: {worst:.3f} %", worst <= 0.4)


def optima(seconds: float = 10) -> None:
    """auto on the 20 instances whose optimum is known."""
    known = {line["file"].removesuffix(".txt"): float(line["best_known"]) for line in reference("deterioration")}
    runs = study([folder("deterioration") / f"{name}.txt" for name in known], ["auto"], seconds)
    proven = (run.status == "optimal" and abs(run.objective - known[run.instance]) < 1e-3 for run in runs)
    target(f"each is proven, in at most {max(run.seconds for run in runs):.1f} s", proven)


def large(seconds: float = 60) -> None:
    """4,000 generated jobs on 50 machines."""
    result = solve(maintopt.generate("deterioration", 4000, params={"machines": 50}), "auto", seconds)
    target(
        f"gap under 1 %: {100 * result.gap:.2f} % ({result.objective:,.1f} against {result.bound:,.1f})",
        result.gap < 0.01,
    )


if __name__ == "__main__":
    main([groups, alike, gaps, optima, large])
