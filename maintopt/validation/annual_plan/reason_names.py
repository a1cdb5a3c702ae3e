"""The reasons why a job is outsourced or late. docs/annual-plan.md explains each; solution files hold these words."""

from enum import StrEnum


class Reason(StrEnum):
    # No plan can have the job.
    WINDOW_TOO_SHORT = "window too short"
    NO_TEAM = "no team with the skill"
    TOO_FEW_TEAMS = "too few teams with the skill"
    TOO_FEW_WORKING_HOURS = "too few working hours in the window"
    LONGER_THAN_ANY_SHIFT = "longer than any shift"
    NO_SHIFT_IN_WINDOW = "no shift in the window"
    TEAMS_AWAY = "teams away"
    MACHINE_DOWN = "machine down"
    PREDECESSOR_NEVER_FITS = "follows a job that never fits"
    WINDOW_HAS_PASSED = "window has passed"

    # The job is late in every plan that has it.
    PINNED = "pinned"
    OVERDUE_ALREADY = "overdue already"
    DUE_TOO_SOON = "too little time before it is due"

    # It follows from where this plan has the other jobs.
    PREDECESSOR_LEFT_OUT = "follows a job that is left out"
    PREDECESSOR_ENDS_TOO_LATE = "follows a job that ends too late"
    MACHINE_FULL = "machine full"
    TEAMS_FULL = "teams full"
    NOT_WORTH_ANOTHER_TEAM = "not worth another team"
    NO_GAIN_IF_LATE = "costs no more than doing it late"

    # The plan can be improved.
    LEFT_OUT_DESPITE_ROOM = "left out, though there is room"
    LATE_DESPITE_ROOM = "late, though there is room"
