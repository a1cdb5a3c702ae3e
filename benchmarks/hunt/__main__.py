"""python -m benchmarks.hunt [PROBLEM ...] [--instances N] [--first SEED] [--solver NAME] [--growth N] [--seconds S]

The exit code is 1 if a claim was false.
"""

import argparse
import itertools
import logging
import sys
import time
from collections import Counter
from functools import partial
from typing import Any

from benchmarks.hunt.draws import Draws, shrunk
from benchmarks.hunt.trial import PROBLEMS, SECONDS, trial

MOST_SHRUNK = 3


def hunt(name: str, instances: int, first: int, solver: str | None, growth: int, limit: float | None) -> int:
    run_trial = partial(trial, name, solver=solver, seconds=limit, constrains=growth == 1)

    def replay(choices: list[int]) -> tuple[Any, str | None]:
        return run_trial(Draws(0, choices))

    tally: Counter[str] = Counter()
    began = time.monotonic()
    for seed in itertools.count(first):
        if tally["instances"] == instances:
            break
        started = time.monotonic()
        instance, fault = run_trial(draws := Draws(seed, growth=growth), tally)
        if (seconds := time.monotonic() - started) > SECONDS / 2:
            print(f"{name}, seed {seed}: slow, {seconds:.0f} s", file=sys.stderr, flush=True)
        if instance is not None and tally["instances"] % 1000 == 0:
            print(f"{name}: {tally['instances']:,} so far", file=sys.stderr, flush=True)
        if fault:
            tally["false claims"] += 1
            if tally["false claims"] <= MOST_SHRUNK and growth == 1:  # a search does not replay
                choices = shrunk(draws.made, lambda choices: replay(choices)[1] is not None)
                instance, fault = replay(choices)
                fault = f"{fault}\n  {instance.model_dump_json(exclude_defaults=True)}"
            print(f"{name}, seed {seed}: {fault}", flush=True)
    counts = ", ".join(f"{count:,} {what}" for what, count in tally.items())
    print(f"{name}: {counts}; {tally['false claims']} false; {time.monotonic() - began:.0f} s", flush=True)
    return tally["false claims"]


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("problems", nargs="*", default=list(PROBLEMS))
parser.add_argument("--instances", type=int, default=20_000)
parser.add_argument("--first", type=int, default=0)
parser.add_argument("--solver", help="for every model; by default HiGHS and CBC take turns")
parser.add_argument(
    "--growth", type=int, default=1, help="so many times the jobs, with a search in place of brute force"
)
parser.add_argument("--seconds", type=float, help="for each bound; a very short limit tries solvers that are stopped")
options = parser.parse_args()
logging.getLogger("maintopt").setLevel(logging.ERROR)  # every far window would get a warning
settings = options.instances, options.first, options.solver, options.growth, options.seconds
sys.exit(sum(hunt(name, *settings) for name in options.problems) > 0)
