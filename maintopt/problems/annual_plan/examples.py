"""The bundled annual plans: `example:four-jobs` and `example:plant`."""

from maintopt.instances.annual_plan import AnnualPlan, Job, Team
from maintopt.instances.annual_plan.generator import generate
from maintopt.problems.annual_plan.parameters import AnnualPlanShape


def four_jobs() -> AnnualPlan:
    """Tables 2 and 3 of Coelho, Souza and Cota. They count inclusive periods, so `earliest` is their E - 1."""
    jobs = (
        Job(id="1", skill="mechanic", machine="A", earliest=0, latest=6, duration=2, penalty=10),
        Job(id="2", skill="mechanic", machine="A", earliest=2, latest=10, duration=3, penalty=20),
        Job(id="3", skill="electric", machine="A", earliest=3, latest=9, duration=3, penalty=10),
        Job(id="4", skill="electric", machine="A", earliest=0, latest=4, duration=2, penalty=20),
    )
    teams = (
        Team(id="T1", skills=("mechanic",), available_until=10),
        Team(id="T2", skills=("electric",), available_until=10),
    )
    return AnnualPlan(name="four-jobs", jobs=jobs, teams=teams)


def plant() -> AnnualPlan:
    """A generated quarter of a year, with busy teams that are worth saving."""
    shape = AnnualPlanShape(weeks=13, skills=14, load=0.55, team_cost=100, second_skill=0.15)
    return generate(jobs=2000, seed=1, shape=shape).model_copy(update={"name": "plant"})
