"""Bounds that see that jobs come whole."""

import itertools

import pytest

from benchmarks.hunt.subject import ledger_after
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.models.annual_plan.intervals import intervals_of
from maintopt.models.annual_plan.master import Master
from maintopt.models.annual_plan.shift_bins import ShiftBins, dual_feasible_functions
from maintopt.models.parallel import two_share_a_machine
from tests.tiny_annual_plans import choices_of, job, least_cost, plan, team


@pytest.mark.parametrize(("machines", "teams"), [(1, 3), (500, 1)])
def test_no_two_jobs_of_five_hours_share_a_shift_of_eight(machines, teams):
    """Ten weeks have 50 shifts, though they have the hours for 80 such jobs. No schedule stands beside the bound."""
    fields = {"skill": "m", "duration": 5, "penalty": 1}
    jobs = [
        fields
        | {"id": f"J{j}", "machine": f"M{j % machines}", "earliest": j // 50 * 168, "latest": j // 50 * 168 + 168}
        for j in range(500)
    ]
    year = AnnualPlan(jobs=jobs, teams=[{"id": f"T{k}", "skills": ["m"]} for k in range(teams)], shifts="Mon-Fri 8-16")
    assert ledger_after("prover", year, "highs", None, deep=False, seconds=10).bound == 451


def test_two_of_the_longest_jobs_share_a_machine():
    assert two_share_a_machine([1, 9, 7, 8], 2) == 15 and two_share_a_machine([9, 8], 2) == 0


def test_no_function_overfills_a_bin_that_the_jobs_fit():
    length = 12
    durations = range(1, length + 1)
    functions = list(dual_feasible_functions(set(durations), length))
    for count in (2, 3, 4):
        for jobs in itertools.combinations_with_replacement(durations, count):
            if sum(jobs) <= length:
                assert max(sum(sizes[hours] for hours in jobs) for sizes in functions) <= 1 + 1e-12


def test_a_long_job_counts_as_the_whole_bin_beside_one_that_it_leaves_no_room():
    # In eight hours, 6 leaves room for 2 but not for 3. So 2 counts for nothing.
    assert {6: 1, 3: 3 / 8, 2: 0} in dual_feasible_functions({6, 3, 2}, 8)


def on_two_days(*jobs, num_teams):
    """The bound, with shifts from 8 to 16."""
    jobs = [own | {"latest": 48} for own in jobs]
    choices = choices_of(plan(*jobs, teams=[team(str(k)) for k in range(num_teams)], shifts="Mon-Fri 8-16"))
    bins = ShiftBins(intervals_of(choices))
    master = Master(choices, [], range(len(jobs)))
    bins.add_to(master, bins.options())
    return least_cost(master.builder.program())


def test_each_seat_of_a_crew_takes_a_shift_of_its_own():
    # Two teams have four shifts, and three crews have six seats of five hours.
    assert on_two_days(*(job(name, 5, crew=2) for name in "abc"), num_teams=2) == 100


@pytest.mark.parametrize(("duration", "bound"), [(4, 0), (5, 200)])
def test_a_crew_takes_the_shift_of_its_machine_once(duration, bound):
    # There are teams enough. The machine's two shifts hold four jobs of four hours, or two of five.
    assert on_two_days(*(job(name, duration, crew=2, machine="M") for name in "abcd"), num_teams=8) == bound


def test_a_job_that_is_due_on_the_first_day_pays_for_a_shift_on_the_second():
    assert on_two_days(*(job(name, 5, due=24, late_penalty=7) for name in "ab"), num_teams=1) == 7


@pytest.mark.parametrize(("duration", "are_tight"), [(5, True), (0.5, False)])
def test_shifts_are_worth_their_bins_only_if_they_hold_few_jobs(duration, are_tight):
    # A shift holds 16 jobs of half an hour, and the limit is 12.
    choices = choices_of(plan(job("a", duration, latest=120), shifts="Mon-Fri 8-16"))
    assert ShiftBins(intervals_of(choices)).are_tight() == are_tight
