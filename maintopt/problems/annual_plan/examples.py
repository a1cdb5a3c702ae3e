"""The bundled annual plans."""

from maintopt.instances.annual_plan import AnnualPlan, Job, Team
from maintopt.instances.annual_plan.generator import generate
from maintopt.problems.annual_plan.parameters import AnnualPlanShape


def four_jobs() -> AnnualPlan:
    """Tables 2 and 3 of Coelho, Souza and Cota. They count inclusive periods, so `earliest` is their E - 1."""
    rows = [("mechanic", 0, 6, 2, 10), ("mechanic", 2, 10, 3, 20), ("electric", 3, 9, 3, 10), ("electric", 0, 4, 2, 20)]
    jobs = tuple(
        Job(id=str(number), skill=skill, machine="A", earliest=earliest, latest=latest, duration=hours, penalty=penalty)
        for number, (skill, earliest, latest, hours, penalty) in enumerate(rows, 1)
    )
    teams = tuple(Team(id=f"T{n}", skills=(s,), available_until=10) for n, s in enumerate(("mechanic", "electric"), 1))
    return AnnualPlan(name="four-jobs", jobs=jobs, teams=teams)


def plant() -> AnnualPlan:
    shape = AnnualPlanShape(weeks=13, skills=14, load=0.55, team_cost=100, second_skill=0.15)
    return generate(2000, 1, shape).model_copy(update={"name": "plant"})
