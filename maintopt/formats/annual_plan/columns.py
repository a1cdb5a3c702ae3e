"""An annual plan's tables, and the titles that maintenance systems give their columns."""

from dataclasses import replace

from maintopt.formats.tables.table import Kind, Table
from maintopt.formats.tables.vocabulary import KNOWN_AS

FIRST_VERSION = [
    Table(
        "jobs",
        {
            "id": "name",
            "skill": "name",
            "machine": "name",
            "earliest": "time",
            "latest": "time",
            "duration": "number",
            "penalty": "number",
        },
        {"pinned_team": "name", "pinned_start": "time"},
        item="job",
    ),
    Table(
        "teams",
        {"id": "name", "skills": "name"},
        {"available_until": "time", "cost": "number", "shifts": "text"},
        item="team",
    ),
    Table("machines", {"id": "name"}, required=False, item="machine"),
    Table("unavailable", {"from": "time", "to": "time"}, {"team": "name", "machine": "name"}, required=False),
    Table("holidays", {"date": "date"}, required=False),
]
_JOBS, _TEAMS, MACHINES, _UNAVAILABLE, _HOLIDAYS = FIRST_VERSION
SCHEDULE = Table(
    "schedule", {"job": "name"}, {"team": "name", "start": "time", "partners": "text"}, follows_its_rows=True
)

SETTINGS: dict[str, Kind] = {
    "origin": "date",
    "shifts": "text",
    "pausable": "truth",
    "today": "date",
    "until": "date",
    "points": "truth",
    "exact_names": "truth",
    "text_columns": "names",
    "day_hours": "number",
    "finished": "names",
    "rates": "text",
    "late_share": "number",
    "default_skill": "name",
    "default_duration": "length",
    "team_cost": "number",
}

_RULES: dict[str, Kind] = {
    "machine": "name",
    "crew": "whole",
    "pausable": "truth",
    "after": "name",
    "due": "time",
    "late_penalty": "number",
    "target": "time",
    "description": "text",
    "priority": "text",
    "pinned_team": "name",
    "pinned_partners": "names",
    "pinned_start": "time",
    "activity": "name",
    "work": "length",
    "status": "text",
    "every": "interval",
    "next_due": "date",
    "last_done": "date",
    "tolerance": "interval",
}
_DUE = (
    "due date, basic fin date, basic finish date, basic finish, bsc fin, targcompdate, target finish, due"
    " by, date due, data de vencimento, vencimento"
)
_END = "end, end date, finish, finish date, to, fim, data fim, data de fim, termino, prazo"
_LATEST = (
    "latest end, latest finish, latest date, window end, deadline, fnlconstraint, finish no later than, "
    "fim da janela, data limite"
)
_TITLES = {
    "id": (
        f"{KNOWN_AS['job']}, job, wonum, wo no, wo number, wo id, job no, job number; task id, task no, task "
        "number, pm, pmnum, pm id, code, codigo; task; name, nome; number, no, numero"
    ),
    "description": (
        "opr short text, operation short text; short text, title, summary, descricao, task description, task "
        "name, job description; task, name"
    ),
    "skill": (
        f"{KNOWN_AS['skill']}, work center, work centre, work ctr, op work center, oper work center, centro de"
        " trabalho; main workctr, main work center, main work centre, mn wk ctr, crewid; team name"
    ),
    "machine": (
        f"{KNOWN_AS['machine']}, assetnum, asset no, asset number, equipment no, equipment number; asset name,"
        " equipment name"
    ),
    "duration": (
        f"{KNOWN_AS['duration']}, normal duration, norm duratn, estdur, estimated duration, est duration, est "
        "hours, estimated time, planned duration, planned hours; minutes, mins, hrs, estimate, estimated, est"
    ),
    "work": "man hours, labor hours, labour hours, estlabhrs, trabalho",
    "crew": "crew size, people, persons, headcount, workers, number of people, no of people, number of workers, pessoas",
    "earliest": (
        f"{KNOWN_AS['earliest']}, sneconstraint, start no earlier than, bas start date, basic start date, "
        "basic start, bsc start; targstartdate, target start"
    ),
    "latest": f"{_LATEST}, {_END}",
    "due": _DUE,
    "late_penalty": "late cost, lateness penalty",
    "target": "target date, preferred date",
    "priority": "wopriority, prio, prioridade",
    "status": "system status, sys status, wo status, order status, work order status, state, situacao",
    "after": "predecessor, predecessors, depends on, predecessora, predecessoras",
    "activity": "operation, operation activity, oper act, op, act, operacao",
    "pausable": "can pause, interruptible",
    "every": "frequency, interval, recurrence, repeat, repeats, frequencia, periodicidade",
    "next_due": "next due date, next date, next, proxima data",
    "last_done": "last done date, last completed, last date, lastcompdate, ultima execucao",
}
LOCATION = "; functional loc, functional location, funct location, func loc, location, local de instalacao"
HEADCOUNT = ";;;;; number, quantity, qty"  # only after the id has had its last choice

JOBS = replace(
    _JOBS,
    needed={
        "id": "name",
        "skill": "name",
        "earliest": "time",
        "latest": "time",
        "duration": "length",
        "penalty": "number",
    },
    optional=_RULES,
    titles=_TITLES,
    spared=("description",),
)
EXPORT = replace(
    JOBS,
    needed={"id": "name", "duration": "length"},
    optional={"skill": "name", "earliest": "date", "latest": "date", **_RULES, "due": "date", "target": "date"},
    titles=_TITLES | {"latest": _LATEST, "due": f"{_DUE}; {_END}", "machine": _TITLES["machine"] + LOCATION},
    spared=("description", "skill", "machine", "earliest"),
    may_be_empty=("id", "duration"),
)
TEAMS = replace(
    _TEAMS,
    optional={**_TEAMS.optional, "count": "whole"},
    titles={"count": "headcount, how many, quantity, people, quantidade"},
)
UNAVAILABLE = replace(
    _UNAVAILABLE,
    titles={
        "from": f"{KNOWN_AS['from']}, first day, start date, from date, begin",
        "to": f"{KNOWN_AS['to']}, last day, end date, to date",
        "team": f"{KNOWN_AS['team']}; name, employee, person, technician, who, nome",
    },
    sheets="vacation, vacations, leave, absence, time off, days off, training, shutdown, shutdowns, ferias, ausencias",
    may_be_split=True,
)
HOLIDAYS = replace(
    _HOLIDAYS, sheets="public holidays, bank holidays, national holidays, plant holidays", may_be_split=True
)
COLUMNS = Table("columns", {"field": "name"}, {"title": "name"}, required=False)
SITE = [TEAMS, MACHINES, UNAVAILABLE, HOLIDAYS, COLUMNS]
