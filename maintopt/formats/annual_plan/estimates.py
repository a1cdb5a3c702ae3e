"""Gives each job its duration: its own, else its work shared among its crew, else in an export the default."""

from maintopt.formats.annual_plan.job_rows import JobRow
from maintopt.formats.annual_plan.settings import PlanSettings
from maintopt.formats.tables.wording import counted_and_listed
from maintopt.instances.notes import Notes


def estimated_jobs(jobs: list[JobRow], settings: PlanSettings, notes: Notes, *, is_export: bool) -> list[JobRow]:
    """In an export a 0 is a field that nobody filled in, and a job that is left with no duration is not planned."""
    for job in jobs:
        if is_export and job.crew == 0:
            job.crew = None
        if not job.duration and job.work:
            job.duration = job.work / job.crew_size
    if not is_export:
        return jobs

    unestimated = [job for job in jobs if not job.duration]
    if not unestimated:
        return jobs
    which = counted_and_listed([job.id for job in unestimated], "job")
    if settings.default_duration:
        for job in unestimated:
            job.duration = settings.default_duration
        notes.say(f"default duration: {which}")
        return jobs
    notes.warn(f"not planned, for want of an estimate: {which}")
    notes.unestimated += [_as_listed_in_the_plan(job) for job in unestimated]
    return [job for job in jobs if job.duration]


def _as_listed_in_the_plan(job: JobRow) -> dict[str, str]:
    fields = {
        "job": job.id,
        "description": job.description,
        "skill": job.skill or None,
        "machine": job.machine,
        "priority": job.priority,
    }
    return {name: text for name, text in fields.items() if text is not None}
