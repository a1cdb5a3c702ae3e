"""The English and Portuguese names that are known for the tables, columns and settings of all problems.

Names are compared as plain words, so case, accents, spaces and punctuation do not matter. A `Table` may bring titles of
its own for a column, which then replace these.
"""

from functools import cache

from maintopt.formats.tables.cells import plain_word

# For each of our own names, the others that mean the same, with commas between them.
KNOWN_AS = {
    "id": "code, number, no, codigo, numero",
    "jobs": "job, orders, work orders, tasks, ordens, ordens de servico, tarefas, os",
    "teams": "team, crews, equipes, equipas",
    "machines": "machine, equipment, assets, maquinas, equipamentos",
    "technicians": "technician, staff, tecnicos",
    "job": "job id, order, order id, order no, order number, work order, work order id, work order no, work order number, wo, "
    "ordem, ordem de servico, os, id da ordem, numero da ordem",
    "team": "team id, crew, equipe, equipa",
    "machine": "machine id, equipment, equipment id, asset, asset id, maquina, equipamento, ativo",
    "instance": "file, name",
    "best_known": "best, optimum, reference",
    "technician": "tecnico",
    "activity": "atividade",
    "scenario": "cenario",
    "skill": "required skill, trade, craft, specialty, speciality, especialidade, habilidade",
    "skills": "skill, trade, trades, craft, crafts, specialty, speciality, especialidade, especialidades, habilidades",
    "earliest": "earliest start, earliest date, start, start date, window start, release, release date, from, "
    "inicio, data inicio, data de inicio, inicio da janela, inicio mais cedo",
    "latest": "latest end, latest finish, latest date, end, end date, finish, window end, due, due date, deadline, to, "
    "fim, data fim, data de fim, fim da janela, termino, prazo, data limite",
    "duration": "hours, duration hours, estimated hours, processing time, duracao, horas, tempo",
    "penalty": "outsourcing cost, penalty cost, penalidade, multa, custo de terceirizacao",
    "available_until": "availability, available, horizon, disponibilidade, disponivel ate, horizonte",
    "cost": "team cost, custo",
    "shifts": "shift, shift pattern, turno, turnos",
    "holidays": "holiday, feriados",
    "unavailable": "unavailability, absences, downtime, indisponibilidade, indisponibilidades, paradas",
    "available": "availability, disponibilidade",
    "from": "start, de, inicio",
    "to": "end, until, ate, fim",
    "start": "start time, start date, inicio",
    "date": "day, holiday, data, dia, feriado",
    "due": "due date, deadline, prazo",
    "release": "release date, liberacao",
    "age": "idade",
    "factor": "fator",
    "competence": "competencia",
    "maintenance_time": "tempo de manutencao",
    "repair_time": "tempo de reparo",
    "settings": "parameters, configuracao, configuracoes, parametros",
    "setting": "key, parameter, parametro",
    "value": "valor",
    "schedule": "plan, programacao, plano",
}

# The fields that are lengths or moments of time, so that their titles may name a unit.
FIELDS_OF_TIME = frozenset(
    {
        "age",
        "available_until",
        "due",
        "duration",
        "earliest",
        "from",
        "high",
        "interval",
        "latest",
        "low",
        "maintenance_time",
        "mean",
        "mode",
        "release",
        "repair_scale",
        "repair_time",
        "scale",
        "sd",
        "target",
        "time",
        "to",
        "value",
        "work",
    }
)


@cache
def plain_words(names: str) -> frozenset[str]:
    """Names with commas between them, as plain words."""
    return frozenset(map(plain_word, names.split(","))) - {""}


def names_for(name: str) -> frozenset[str]:
    """One of our own names and all that mean the same, as plain words."""
    return plain_words(name) | plain_words(KNOWN_AS.get(name, ""))
