import pytest

import maintopt
from maintopt.heuristics.flow_shop.redundant_stops import without_redundant_stops
from maintopt.instances.flow_shop.arrays import to_plan, to_schedule
from tests.flow_shops import A, B, make_plan, tiny_shop, together


def stops_left(shop, stops):
    schedule = to_schedule(shop, make_plan(range(len(shop.jobs)), [stops]))
    return to_plan(shop, without_redundant_stops(shop, schedule)).stops.tolist()


def test_of_two_free_stops_only_the_one_that_prevents_an_overrun_stays():
    # Two jobs fit an interval. The first stop is tried first, and can go.
    shop = tiny_shop([[4, 4, 4]], parts_costs=(0,), activity_times=(0,))
    assert stops_left(shop, [0, A, A]) == [0, 0, A]


def test_a_stop_that_pays_for_itself_stays():
    # It costs 1, and lets J2 end at 6 + 1 + 2 and not at 6 + 3 × 2.
    shop = tiny_shop([[6, 2]], intervals=(12,), parts_costs=(1,), health_factors=(1, 3))
    assert stops_left(shop, [0, A]) == [0, A]


@pytest.mark.parametrize(("factor", "stop"), [(1, A), (0.4, A | B)])
def test_a_needless_activity_goes_unless_it_makes_the_stop_cheaper(factor, stop):
    # With the factor of 0.4, both activities cost 4 and take 0.8 hours. A alone costs 5 and takes 1.
    shop = tiny_shop([[6, 6]], intervals=(10, 100), combinations=together(time_factor=factor, parts_factor=factor))
    assert stops_left(shop, [0, A | B]) == [0, stop]


@pytest.mark.parametrize("method", ["search", "auto"])
def test_no_activity_of_a_result_can_be_dropped_at_no_cost(method):
    shop = maintopt.generate("flow-shop", 16, params={"scenarios": 2, "ddtf": 0.5, "mif": 80})
    machines = tuple(machine.model_copy(update={"parts_costs": (0, 0, 0)}) for machine in shop.machines)
    shop = shop.model_copy(update={"machines": machines, "labour_rate": 0})
    result = maintopt.solve(shop, method, iterations=3000)
    stops = [stop.model_dump() for stop in result.schedule.maintenance]
    assert stops
    for stop in stops:
        other_stops = [other for other in stops if other is not stop]
        for dropped in stop["activities"]:
            smaller_stop = stop | {"activities": [activity for activity in stop["activities"] if activity != dropped]}
            schedule = {"sequence": result.schedule.sequence, "maintenance": [smaller_stop, *other_stops]}
            verdict = maintopt.check(shop, schedule)
            assert not verdict.feasible or verdict.objective > result.objective
