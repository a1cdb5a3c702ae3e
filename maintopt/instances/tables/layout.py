"""How a problem describes its tables, and the English and Portuguese names that are known for them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from maintopt.instances.tables.cells import from_names, from_text, plain_word

if TYPE_CHECKING:
    from maintopt.instances.tables.book import Book

Kind = Literal["name", "names", "text", "number", "whole", "time", "date"]  # a time is a number or a date
Tables = dict[str, list[Sequence[Any]]]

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


def names_for(*words: str) -> frozenset[str]:
    return frozenset(plain_word(name) for word in words for name in [word, *KNOWN_AS.get(word, "").split(",")]) - {""}


@dataclass(frozen=True)
class Table:
    """`needed` columns must be there and filled. With `item`, rows are jobs or the like, and keep their other columns."""

    name: str
    needed: Mapping[str, Kind]
    optional: Mapping[str, Kind] = field(default_factory=dict)
    required: bool = True
    item: str | None = None

    @cached_property
    def columns(self) -> dict[str, Kind]:
        return {**self.needed, **self.optional}

    def rows(self, records: Iterable[Mapping[str, Any]]) -> list[Sequence[Any]]:
        """The header and the cells. A key that is no column is written too, for the reader's eyes only."""
        records = list(records)
        columns = list(self.columns | {key: None for record in records for key in record if key != "extra"})
        extras = list({key: None for record in records for key in record.get("extra") or ()})

        def cell(value: Any) -> Any:
            return (
                from_text(value)
                if isinstance(value, str)
                else from_names(value)
                if isinstance(value, list | tuple)
                else value
            )

        return [
            [*columns, *map(from_text, extras)],
            *(
                [cell(r.get(key)) for key in columns] + [cell((r.get("extra") or {}).get(key)) for key in extras]
                for r in records
            ),
        ]


SETTINGS = Table("settings", {"setting": "name"}, {"value": "text"}, required=False)


@dataclass(frozen=True)
class Layout:
    """A problem's tables, and the functions between them and its instance or schedule."""

    settings: Mapping[str, Kind]
    tables: Sequence[Table]
    write: Callable[[Any], tuple[dict[str, Any], dict[str, Iterable[Mapping[str, Any]]]]]
    read: Callable[["Book"], dict[str, Any]]
    schedule: Table
    read_schedule: Callable[["Book", Any], dict[str, Any]]

    def instance_tables(self, instance: Any) -> Tables:
        own, records = self.write(instance)
        settings = {"problem": instance.problem, "version": instance.version, "name": instance.name, **own}
        tables = {table.name: table.rows(records[table.name]) for table in self.tables}
        return tables | {"settings": SETTINGS.rows({"setting": key, "value": value} for key, value in settings.items())}


def fields_of(item: Any, *left_out: str) -> dict[str, Any]:
    return {name: value for name, value in item if name not in left_out}
