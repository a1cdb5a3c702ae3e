"""The targets of the annual plan. Usage: annual_plan.py [SECTION[=SECONDS]]..."""

from collections.abc import Iterator
from typing import Any

from harness import OUT, command, cp_sat, folder, header, main, reference, row, solve, target

import maintopt


def instances() -> Iterator[tuple[str, Any, dict[str, float]]]:
    for known in reference("annual-plan"):
        file = known.pop("file")
        yield file[7:15], maintopt.read(folder("annual-plan") / file), {k: float(v) for k, v in known.items()}


def quick(seconds: float = 10) -> None:
    """dispatch, and auto against the published best."""
    header("instance", "dispatch", "s", "auto", "s", "status", "published best")
    same = []
    fast = []
    better = []
    proven = []
    for name, instance, known in instances():
        rules, auto = solve(instance, "dispatch", 120), solve(instance, "auto", seconds)
        row(name, rules.objective, rules.seconds, auto.objective, auto.seconds, auto.status, known["published_best"])
        same.append(rules.objective == known["ensemble"])
        fast.append(rules.seconds <= 10)
        better.append(auto.objective <= known["published_best"])
        proven.append(len(instance.jobs) > 300 or auto.status == "optimal")
    target("dispatch gives the ensemble column", same)
    target("dispatch takes at most 10 s", fast)
    target("auto matches or beats the published best", better)
    target("up to 300 jobs are proven", proven)


def year(seconds: float = 60) -> None:
    """the real year, from the command line."""
    file = folder("annual-plan") / reference("annual-plan")[-1]["file"]
    solution, wall, megabytes = command("solve", file, "--time-limit", seconds)
    print(f"{solution['status']} at {solution['objective']:,.0f}, in {wall:.1f} s and {megabytes:.0f} MB")
    target("it is proven in 15 s and 600 MB", (solution["status"] == "optimal", wall <= 15, megabytes <= 600))


def certified(seconds: float = 60) -> None:
    """auto against the best known plans and bounds."""
    header("instance", "auto", "bound", "s", "best known", "known bound")
    reached, bounded, proven = [], [], []
    for name, instance, known in instances():
        ours = solve(instance, "auto", seconds)
        row(name, ours.objective, ours.bound, ours.seconds, known["best_known"], known["lower_bound"])
        reached.append(ours.objective <= known["best_known"])
        bounded.append(ours.bound >= known["lower_bound"])
        proven.append(ours.status == "optimal")
    target("objective at most the best known", reached)
    target("bound at least the known bound", bounded)
    target(f"the year is proven, and at least 18 in all: {sum(proven)}", proven[-1] and sum(proven) >= 18)


def peer(seconds: float = 60) -> None:
    """auto beside CP-SAT."""
    header("instance", "auto", "bound", "CP-SAT", "its bound")
    ahead = []
    for name, instance, _ in instances():
        ours, (objective, bound) = solve(instance, "auto", seconds), cp_sat(instance, seconds)
        row(name, ours.objective, ours.bound, objective, bound)
        ahead.append(ours.objective <= objective and ours.bound >= bound - 1e-6)
    target("never worse than CP-SAT", ahead)


def shifts(seconds: float = 60) -> None:
    """auto on the same plans with Mon-Fri 8-16, where jobs cannot pause."""
    header("instance", "auto", "bound", "gap, % of the avoidable cost", "s")
    proven, close = [], []
    for name, instance, _ in instances():
        ours = solve(instance.model_copy(update={"shifts": "Mon-Fri 8-16"}), "auto", seconds)
        gap = (ours.objective - ours.bound) / max(ours.objective - ours.breakdown["never_fit"], 1e-9)
        row(name, ours.objective, ours.bound, round(100 * gap, 1), round(ours.seconds, 1))
        proven += [ours.status == "optimal"] * name.endswith("1200")
        close.append(gap < (0.1 if len(instance.jobs) > 30_000 else 0.02))
    target("the plans of 1,200 jobs are proven", proven)
    target("the gap is under 2 % of the avoidable cost, and 10 % on the year", close)


def stochastic(seconds: float = 60) -> None:
    """sim-ils, with more time in proportion beyond 3,000 jobs, on 1,000 fresh samples under replan."""
    header("instance", "deviation", "expected cost", "± 95 %", "published")
    below = []
    for name, instance, known in instances():
        for percent in (10, 20, 30):
            params = {"deviation": percent / 100}
            result = solve(instance, "sim-ils", seconds * max(1, len(instance.jobs) / 3000), params=params)
            fresh = maintopt.simulate(instance, result, params=params | {"policy": "replan"})
            row(
                name,
                f"{percent} %",
                fresh.mean,
                fresh.interval[1] - fresh.mean,
                known[f"published_stochastic_{percent}"],
            )
            below.append(fresh.mean < known[f"published_stochastic_{percent}"])
    target("below the published expected cost", below)


def slack(seconds: float = 10) -> None:
    """auto with and without deviation=0.2, on 1,000 fresh samples under execute."""
    header("instance", "tight: planned", "executed", "with slack: planned", "executed")
    gains = []
    for name, instance, _ in instances():
        if len(instance.jobs) in (1200, 4800):
            plans = [solve(instance, "auto", seconds, params={"deviation": deviation}) for deviation in (0, 0.2)]
            tight, loose = (maintopt.simulate(instance, plan, seed=1, params={"policy": "execute"}) for plan in plans)
            row(name, tight.planned, tight.mean, loose.planned, loose.mean)
            gains.append(loose.mean < tight.mean)
    target("slack lowers the executed cost", gains)


def tenfold(seconds: float = 120) -> None:
    """a generated plan of 335,000 jobs."""
    maintopt.write(maintopt.generate("annual-plan", 335_000), OUT / "tenfold.json")
    solution, wall, megabytes = command("solve", OUT / "tenfold.json", "--time-limit", seconds)
    header("objective", "bound", "solve s", "wall s", "MB")
    row(solution["objective"], solution["bound"], solution["seconds"], wall, megabytes)
    target("proven and checked in under 60 s and 4 GB", (solution["status"] == "optimal", wall < 60, megabytes < 4096))


if __name__ == "__main__":
    main([quick, year, certified, peer, shifts, stochastic, slack, tenfold])
