import maintopt
from maintopt.instances.technicians import Schedule
from tests.tiny_technicians import tiny_instance


def test_each_window_follows_from_the_end_of_the_previous_occurrence():
    # The first ends at 12, which is 1 late, and sets the next window to [22, 28]. The second is 2 early. C is 6 tardy.
    schedule = Schedule(
        jobs=[{"job": "A", "start": 0}, {"job": "B", "start": 3}, {"job": "C", "start": 12}],
        maintenance=[{"technician": "slow", "start": 8}, {"technician": "quick", "start": 20}],
    )
    verdict = maintopt.check(tiny_instance(alpha=0.75), schedule)
    assert verdict.feasible
    assert verdict.breakdown == {"job_tardiness": 4.5, "maintenance_earliness": 0.5, "maintenance_lateness": 0.25}
