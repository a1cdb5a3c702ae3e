"""The titles that SAP PM, Maximo and other maintenance systems give their columns. This module holds only data.

A field has a list of ranks, the best first. A rank is a text with commas between titles that are equally good. Case,
accents, spaces and punctuation do not matter.
"""

from maintopt.formats.tables.vocabulary import KNOWN_AS

DUE = (
    "due date, basic fin date, basic finish date, basic finish, bsc fin, targcompdate, target finish, due by, date due, "
    "data de vencimento, vencimento"
)
_DEADLINE = (
    "latest end, latest finish, latest date, window end, deadline, fnlconstraint, finish no later than, "
    "fim da janela, data limite"
)
# These are a hard limit in a table with penalties, and a due date in an export.
_END = "end, end date, finish, finish date, to, fim, data fim, data de fim, termino, prazo"
_LOCATION = "functional loc, functional location, funct location, func loc, location, local de instalacao"

JOBS = {
    "id": [
        f"{KNOWN_AS['job']}, job, wonum, wo no, wo number, wo id, job no, job number",
        "task id, task no, task number, pm, pmnum, pm id, code, codigo",
        "task",
        "name, nome",
        "number, no, numero",
    ],
    "description": [
        "opr short text, operation short text",
        "short text, title, summary, descricao, task description, task name, job description",
        "task, name",
    ],
    "skill": [
        f"{KNOWN_AS['skill']}, work center, work centre, work ctr, op work center, oper work center, centro de trabalho",
        "main workctr, main work center, main work centre, mn wk ctr, crewid",
        "team name",
    ],
    "machine": [
        f"{KNOWN_AS['machine']}, assetnum, asset no, asset number, equipment no, equipment number",
        "asset name, equipment name",
    ],
    "duration": [
        f"{KNOWN_AS['duration']}, normal duration, norm duratn, estdur, estimated duration, est duration, est hours, "
        "estimated time, planned duration, planned hours",
        "minutes, mins, hrs, estimate, estimated, est",
    ],
    "work": ["man hours, labor hours, labour hours, estlabhrs, trabalho"],
    "crew": [
        "crew size, people, persons, headcount, workers, number of people, no of people, number of workers, pessoas"
    ],
    "earliest": [
        f"{KNOWN_AS['earliest']}, sneconstraint, start no earlier than, bas start date, basic start date, basic start, "
        "bsc start",
        "targstartdate, target start",
    ],
    "latest": [f"{_DEADLINE}, {_END}"],
    "due": [DUE],
    "late_penalty": ["late cost, lateness penalty"],
    "target": ["target date, preferred date"],
    "priority": ["wopriority, prio, prioridade"],
    "status": ["system status, sys status, wo status, order status, work order status, state, situacao"],
    "after": ["predecessor, predecessors, depends on, predecessora, predecessoras"],
    "activity": ["operation, operation activity, oper act, op, act, operacao"],
    "pausable": ["can pause, interruptible"],
    "every": ["frequency, interval, recurrence, repeat, repeats, frequencia, periodicidade"],
    "next_due": ["next due date, next date, next, proxima data"],
    "last_done": ["last done date, last completed, last date, lastcompdate, ultima execucao"],
}

EXPORT = JOBS | {
    "latest": [_DEADLINE],
    "due": [DUE, _END],
    "machine": [*JOBS["machine"], _LOCATION],
}

# These are a crew only in a table from SAP or Maximo, which the titles below give away.
VAGUE_CREW = "number, quantity, qty"
OF_SAP_OR_MAXIMO = "wonum, craft, work center"

TEAMS = {"count": ["headcount, how many, quantity, people, quantidade"]}

UNAVAILABLE = {
    "from": [f"{KNOWN_AS['from']}, first day, start date, from date, begin"],
    "to": [f"{KNOWN_AS['to']}, last day, end date, to date"],
    "team": [KNOWN_AS["team"], "name, employee, person, technician, who, nome"],
}

# Further names of sheets.
UNAVAILABLE_SHEETS = (
    "vacation, vacations, leave, absence, time off, days off, training, shutdown, shutdowns, ferias, ausencias"
)
HOLIDAY_SHEETS = "public holidays, bank holidays, national holidays, plant holidays"
