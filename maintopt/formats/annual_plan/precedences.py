"""Settles which jobs each job waits for."""

import itertools
from collections.abc import Set
from datetime import date
from typing import NamedTuple

from maintopt.formats.annual_plan.job_rows import JobRow
from maintopt.formats.tables.wording import listed
from maintopt.instances.notes import Notes


class _Order(NamedTuple):
    """A work order. One that recurs is another on each of its dates."""

    id: str
    occurrence: date | None


def link_jobs(jobs: list[JobRow], finished: Set[str], notes: Notes, *, is_export: bool) -> None:
    """Each activity waits for the open one before it, and no job waits for one that is `finished`.

    A predecessor that is not known is left out of an export, with a warning. In any other table it stays, for the
    instance to refuse.
    """
    last_activities = _chain_activities(jobs)
    ids = {job.id for job in jobs}
    unknown = []
    for job in jobs:
        if not job.after:
            continue
        predecessors = []
        for name in job.after:
            predecessor = _job_meant(name, job.occurrence, ids, last_activities)
            if predecessor is not None:
                predecessors.append(predecessor)
            elif name in finished:
                continue
            elif is_export:
                unknown.append(name)
            else:
                predecessors.append(name)
        if is_export:
            predecessors = list(dict.fromkeys(predecessors))
        job.after = predecessors or None
    if unknown:
        notes.warn(f"no job waits for these, which are not among the jobs to plan: {listed(dict.fromkeys(unknown))}")


def _chain_activities(jobs: list[JobRow]) -> dict[_Order, str]:
    """Puts each order's activities in sequence, and returns the id of its last."""
    orders: dict[_Order, list[JobRow]] = {}
    for job in jobs:
        if job.order is not None:
            orders.setdefault(_Order(job.order, job.occurrence), []).append(job)
    for activities in orders.values():
        activities.sort(key=lambda job: (len(job.id), job.id))  # 9990 comes before 10000
        for first, second in itertools.pairwise(activities):
            second.after = [*(second.after or ()), first.id]
    return {order: activities[-1].id for order, activities in orders.items()}


def _job_meant(name: str, occurrence: date | None, ids: Set[str], last_activities: dict[_Order, str]) -> str | None:
    """A name is a job's id, or recurring work on the same date, or a whole order, which ends with its last activity."""
    if name in ids:
        return name
    if occurrence is not None and f"{name}@{occurrence}" in ids:
        return f"{name}@{occurrence}"
    return last_activities.get(_Order(name, occurrence))


def without_successors(jobs: list[JobRow], beyond_horizon: Set[str], notes: Notes) -> list[JobRow]:
    """Leaves out every job that waits, directly or not, for one that starts after the plan ends."""
    left_out = set(beyond_horizon)
    while True:
        waiting = [job.id for job in jobs if job.id not in left_out and not left_out.isdisjoint(job.after or ())]
        if not waiting:
            return [job for job in jobs if job.id not in left_out]
        notes.warn(f"left out, as they wait for jobs that start after the plan ends: {listed(waiting)}")
        left_out.update(waiting)
