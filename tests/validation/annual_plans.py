"""Tiny annual plans and schedules, for tests whose answers are worked out in their comments.

With no dates, hour 0 is Monday 00:00. So under `SHIFTS`, Monday's work is 7-11 and 12-16, and Tuesday's 31-35 and 36-40.
"""

from maintopt.instances.annual_plan import AnnualPlan, Assignment, Schedule

SHIFTS = "Mon-Fri 7-11 12-16"


def job(name, duration, **fields):
    """By default, it may be done from Monday to Friday, on no machine."""
    return {"id": name, "skill": "fitter", "earliest": 0, "latest": 120, "duration": duration, "penalty": 100} | fields


def team(name, **fields):
    return {"id": name, "skills": ["fitter"], "cost": 0} | fields


def plan(*jobs, teams=None, **fields):
    """By default, it has two like teams, A and B."""
    return AnnualPlan(jobs=jobs, teams=teams or [team("A"), team("B")], **fields)


def schedule(**places):
    """`schedule(weld=("AB", 7))` has the teams A and B start the job `weld` at 7."""
    entries = [
        Assignment(job=name, team=teams[0], partners=tuple(teams[1:]) or None, start=start)
        for name, (teams, start) in places.items()
    ]
    return Schedule(jobs=entries)


def pin(teams, start):
    return {"team": teams[0], "partners": tuple(teams[1:]) or None, "start": start}
