import pytest

import maintopt
from maintopt.instances.flow_shop import Schedule, Stop
from maintopt.validation.flow_shop.timeline import Costs, costs, timeline
from tests.flow_shops import tiny_shop, together


def test_a_stop_starts_as_the_previous_job_ends_and_may_hide_in_idle_time():
    shop = tiny_shop(
        [[2, 6], [1, 1]],
        intervals=(10, 10),
        activity_times=(2, 4),
        labour_rate=3,
        combinations=together(time_factor=0.5, parts_factor=0.9),
    )
    schedule = Schedule(sequence=("J1", "J2"), maintenance=(Stop(machine="M2", before="J2", activities=("A", "B")),))
    operations = timeline(shop, schedule, shop.scenarios[0])
    # M2 ends J1 at 3 and is maintained for 0.5 × 6 hours. J2 arrives only at 8.
    assert [(operation.start, operation.end) for operation in operations] == [(0, 2), (2, 8), (2, 3), (8, 9)]
    assert (operations[-1].stop_start, operations[-1].stop_end) == (3, 6)
    assert costs(shop, operations) == Costs(maintenance=0.9 * 10 + 3 * 3, tardiness=3 + 9)


@pytest.mark.parametrize(("first_time", "objective"), [(4, 4 + 6), (3.9, 3.9 + 4.9)])
def test_health_on_the_edge_of_two_states_is_the_worse(first_time, objective):
    # After 4 of 12 hours, health is just 2/3, and the second job takes twice its 1 hour.
    shop = tiny_shop([[first_time, 1]], intervals=(12,), health_factors=(1, 2, 2))
    assert maintopt.check(shop, {"sequence": ["J1", "J2"]}).objective == pytest.approx(objective)


def test_an_overrun_is_reported_once_with_its_worst_scenario():
    shop = tiny_shop([[6, 5]], other_processing=[[6, 7]])
    [violation] = maintopt.check(shop, {"sequence": ["J1", "J2"]}).violations
    assert violation.message == "job J2 runs machine M1 past its interval for A by 3 in scenario 2 (and in 1 more)"


def test_a_job_that_never_fits_is_named():
    result = maintopt.solve(tiny_shop([[4, 13]], intervals=(12,)))
    assert result.status == "infeasible"
    assert "job J2 takes 13 on machine M1 in scenario 1" in result.message


def test_fresh_draws_show_the_chance_and_place_of_an_overrun():
    time = {"distribution": "uniform", "low": 3, "high": 13}  # its mean is 8, and a tenth of it lies above 12
    shop = tiny_shop([[8]], intervals=(12,), distributions={"processing": [[time]], "maintenance": [[1]]})
    outcome = maintopt.simulate(shop, {"sequence": ["J1"]}, samples=4000)
    assert outcome.details["overrun_chance"] == pytest.approx(0.1, abs=0.02)
    [overrun] = outcome.details["overruns"]
    assert (overrun["machine"], overrun["job"], overrun["activity"]) == ("M1", "J1", "A")
    low, high = outcome.interval
    assert low < 8 < high


def test_with_no_distributions_each_time_comes_from_a_scenario_of_its_own():
    # Both scenarios need 8 of the 10 hours. One draw in four takes both long times, which need 12.
    shop = tiny_shop([[2, 6]], other_processing=[[6, 2]])
    outcome = maintopt.simulate(shop, {"sequence": ["J1", "J2"]}, samples=2000)
    assert outcome.details["overrun_chance"] == pytest.approx(0.25, abs=0.03)
