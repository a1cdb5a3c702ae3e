"""Hunts for false claims. The exit code is 1 if it finds one.

Each find is written to a file, and the first few are shrunk before that. To keep one as a regression test, copy its file
into tests/models/finds, under a name that says what went wrong.
"""

import argparse
import itertools
import logging
import sys
import time
from collections import Counter
from functools import partial
from pathlib import Path

from benchmarks.hunt.case import write_case
from benchmarks.hunt.draws import Draws, shrunk
from benchmarks.hunt.trial import PROBLEMS, SECONDS, trial

MOST_SHRUNK = 3  # finds of each problem; shrinking one takes hundreds of trials
SLOW_SECONDS = SECONDS / 2
INSTANCES_BETWEEN_REPORTS = 1000


def hunt(family: str, options: argparse.Namespace) -> int:
    """Try the instances of one family, seed after seed. Returns the number of false claims."""
    is_grown = options.growth > 1
    run_trial = partial(trial, family, solver=options.solver, seconds=options.seconds, constrains=not is_grown)

    def still_fails(choices: list[int]) -> bool:
        return run_trial(Draws(0, replay=choices)).fault is not None

    tally: Counter[str] = Counter()
    false_claims = 0
    hunt_began = time.monotonic()
    for seed in itertools.count(options.first):
        if tally["instances"] == options.instances:
            break
        draws = Draws(seed, growth=options.growth)
        trial_began = time.monotonic()
        tried = run_trial(draws, tally)
        seconds = time.monotonic() - trial_began
        if seconds > SLOW_SECONDS:
            print(f"{family}, seed {seed}: slow, {seconds:.0f} s", file=sys.stderr, flush=True)
        if tried.case is not None and tally["instances"] % INSTANCES_BETWEEN_REPORTS == 0:
            print(f"{family}: {tally['instances']:,} so far", file=sys.stderr, flush=True)
        if tried.fault is None:
            continue

        false_claims += 1
        if false_claims <= MOST_SHRUNK and not is_grown:  # a search against the clock does not replay
            smaller = run_trial(Draws(0, replay=shrunk(draws.made, still_fails)))
            if smaller.fault is not None:  # a fault that depends on timing may not come again
                tried = smaller
        options.out.mkdir(parents=True, exist_ok=True)
        file = options.out / f"{family}-{seed}.json"
        write_case(tried.case, tried.fault, file)
        print(f"{family}, seed {seed}: {tried.fault}\n  kept in {file}", flush=True)

    counts = ", ".join(f"{count:,} {what}" for what, count in tally.items())
    print(f"{family}: {counts}; {false_claims} false; {time.monotonic() - hunt_began:.0f} s", flush=True)
    return false_claims


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.hunt", description=__doc__)
    add = parser.add_argument
    add("problems", nargs="*", default=list(PROBLEMS), help=f"of {', '.join(PROBLEMS)}; by default all")
    add("--instances", type=int, default=20_000, help="of each problem")
    add("--first", type=int, default=0, help="the first seed")
    add("--solver", help="for every model; by default HiGHS and CBC take turns")
    add("--growth", type=int, default=1, help="so many times the jobs, with a search in place of brute force")
    add("--seconds", type=float, help="for each bound; a very short limit tries solvers that are stopped")
    add("--out", type=Path, default=Path("benchmarks/out/hunt"), help="the folder for the finds")
    options = parser.parse_args(arguments)
    false_claims = sum(hunt(family, options) for family in options.problems)
    return 1 if false_claims else 0


if __name__ == "__main__":
    logging.getLogger("maintopt").setLevel(logging.ERROR)  # every far window would get a warning
    sys.exit(main(sys.argv[1:]))
