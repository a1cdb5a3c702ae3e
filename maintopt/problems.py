"""The one table of problems. Its entries name their parts, which are imported only when they are used."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any

from maintopt import methods
from maintopt import parameters as p
from maintopt.errors import InputError
from maintopt.instances.base import Instance, Schedule, build
from maintopt.result import Result
from maintopt.runtime.run import Run


@dataclass(frozen=True)
class Part:
    """A function or class of this package, as "module:name"."""

    path: str

    def load(self) -> Any:
        return resolve_name(f"maintopt.{self.path}")

    def __call__(self, *arguments: Any) -> Any:
        return self.load()(*arguments)


@dataclass(frozen=True)
class Method:
    about: str
    run: Callable[["Problem", Any, Run, Any], None]
    parameters: type[p.Parameters] = p.Parameters


def _own(about: str, path: str, parameters: type[p.Parameters] = p.Parameters) -> Method:
    """A method of one problem: a function of (instance, run, parameters)."""
    return Method(about, lambda _, instance, run, settings: Part(path)(instance, run, settings), parameters)


def _shared(about: str, method: Callable[["Problem", Any, Run], None]) -> Method:
    return Method(about, lambda problem, instance, run, _: method(problem, instance, run))


_AUTO = _shared("search, bound and exact method together; stops once proven", methods.auto)
COMMON = {
    "auto": _AUTO,
    "search": _shared("our best heuristic; gives no bound", methods.search),
    "exact": _shared("a short search, then our strongest exact method", methods.exact),
    "milp": _shared("the Pyomo model, warm-started; for small instances", methods.milp),
}


@dataclass(frozen=True)
class Problem:
    name: str
    about: str
    instance: Part
    schedule: Part
    check: Part
    search: Part
    prove: Part
    formulation: Part
    methods: Mapping[str, Method]
    generate: Part
    shape: type[p.Parameters]
    default_jobs: int
    examples: Mapping[str, Part]
    # (instance, schedule, initial) -> further fields of the solution file
    details: Part
    # (instance, schedule, details) -> rows of the terminal summary
    summary: Part
    # (instance, schedule, details) -> rows of the schedule as a table
    table: Part
    # (instance, schedule, details) -> sections of the HTML report
    charts: Part
    layout: Part
    # (instance) -> why no schedule can exist, or None
    obstacle: Part | None = None
    # The benchmark text format, by the number of values on its first line.
    text_formats: Mapping[int, Part] = field(default_factory=dict)
    simulate: Part | None = None
    risk: type[p.Parameters] = p.Parameters
    # Where a problem can replan, `initial` may be a schedule that is no longer valid.
    # (instance, initial, moment) -> the instance with the past fixed; (instance, run) moves jobs back at no cost
    freeze: Part | None = None
    tidy: Part | None = None

    def method(self, name: str) -> Method:
        if name not in self.methods:
            raise InputError(f"{self.name} has no method {name!r}; it has {', '.join(self.methods)}")
        return self.methods[name]

    def as_schedule(self, instance: Instance, schedule: Any) -> Any:
        """The typed schedule in a Result, a solution document or a schedule's JSON form."""
        if isinstance(schedule, Result):
            schedule = schedule.schedule
        if isinstance(schedule, Schedule) and not isinstance(schedule, self.schedule.load()):
            raise InputError(f"the schedule is for another problem, not for {self.name}")
        if isinstance(schedule, Mapping):
            schedule = schedule.get("schedule", schedule)
        return build(self.schedule.load(), schedule, "the schedule", context=instance)


def _problem(name: str, instance: str, **parts: Any) -> Problem:
    """A problem whose common parts stand under its name in each layer."""
    module = name.replace("-", "_")
    return Problem(
        name=name,
        instance=Part(f"instances.{module}:{instance}"),
        schedule=Part(f"instances.{module}:Schedule"),
        generate=Part(f"instances.{module}.generator:generate"),
        check=Part(f"validation.{module}.checker:check"),
        search=Part(f"heuristics.{module}.search:search"),
        prove=Part(f"models.{module}.prover:prove"),
        formulation=Part(f"models.{module}.milp:Model"),
        details=Part(f"reports.{module}.summary:details"),
        summary=Part(f"reports.{module}.summary:rows"),
        table=Part(f"reports.{module}.summary:table"),
        charts=Part(f"reports.{module}.charts:sections"),
        layout=Part(f"instances.{module}.tables:LAYOUT"),
        **parts,
    )


_TABLE = [
    _problem(
        "annual-plan",
        "AnnualPlan",
        about="a plant's year of work orders: teams, windows and outsourcing",
        methods=COMMON
        | {
            "auto": Method(_AUTO.about, Part("workflows.annual_plan.auto:auto"), p.Robustness),
            "jpa": _own(
                "the paper's positioning of the jobs, in the order given",
                "heuristics.annual_plan.positioning:jpa",
                p.Positioning,
            ),
            "dispatch": _own(
                "the best of the paper's 384 rules", "heuristics.annual_plan.positioning:dispatch", p.Positioning
            ),
            "ils": _own("the paper's iterated local search", "heuristics.annual_plan.ils:ils", p.IteratedSearch),
            "sim-ils": _own("the paper's simheuristic", "heuristics.annual_plan.ils:sim_ils", p.SimulatedSearch),
        },
        shape=p.AnnualPlanShape,
        default_jobs=2000,
        examples={
            "four-jobs": Part("instances.annual_plan.generator:four_jobs"),
            "plant": Part("instances.annual_plan.generator:plant"),
        },
        obstacle=Part("validation.annual_plan.checker:pin_clashes"),
        text_formats={3: Part("instances.annual_plan.benchmark_text:parse")},
        simulate=Part("workflows.annual_plan.risk:simulate"),
        risk=p.DurationRisk,
        freeze=Part("workflows.annual_plan.replan:freeze"),
        tidy=Part("workflows.annual_plan.replan:tidy"),
    ),
    _problem(
        "deterioration",
        "Deterioration",
        about="parallel machines that slow down with each job until they are maintained",
        methods=COMMON
        | {
            "ils-lptf": _own(
                "the paper's ILS, from longest jobs first", "heuristics.deterioration.ils:ils_lptf", p.SwapSearch
            ),
            "ils-ldf": _own(
                "the paper's ILS, from lowest factors first", "heuristics.deterioration.ils:ils_ldf", p.SwapSearch
            ),
            "bh2c": _own("the constructive heuristic that the paper adapts", "heuristics.deterioration.bh2c:bh2c"),
        },
        shape=p.DeteriorationShape,
        default_jobs=50,
        examples={"cutting-shop": Part("instances.deterioration.generator:cutting_shop")},
        text_formats={1: Part("instances.deterioration.benchmark_text:parse")},
    ),
    _problem(
        "weibull",
        "Weibull",
        about="parallel machines that fail more often as they age",
        methods=COMMON
        | {
            "constructive": _own(
                "the paper's modified LPT rule", "heuristics.weibull.constructive:constructive", p.Patience
            ),
            "chsa": _own(
                "the paper's annealing, from constructive", "heuristics.weibull.paper_annealing:chsa", p.HybridCooling
            ),
            "sa": _own(
                "the paper's annealing, from a random start", "heuristics.weibull.paper_annealing:sa", p.Cooling
            ),
            "fifo": _own("baseline: released jobs first, with no maintenance", "heuristics.weibull.constructive:fifo"),
            "periodic": _own(
                "baseline: fifo, maintained at the optimal intervals", "heuristics.weibull.constructive:periodic"
            ),
            "release-lpt": _own(
                "baseline: the longest released job first", "heuristics.weibull.constructive:release_lpt"
            ),
            "first-free": _own(
                "baseline: constructive, on the first free machine",
                "heuristics.weibull.constructive:first_free",
                p.Patience,
            ),
        },
        shape=p.WeibullShape,
        default_jobs=30,
        examples={"plastics": Part("instances.weibull.generator:plastics")},
        simulate=Part("validation.weibull.simulation:simulate"),
    ),
    _problem(
        "flow-shop",
        "FlowShop",
        about="a flow shop with uncertain times, whose maintenance activities can be combined",
        methods=COMMON | {"ga": _own("the paper's genetic simheuristic", "heuristics.flow_shop.ga:ga", p.Evolution)},
        shape=p.FlowShopShape,
        default_jobs=8,
        examples={"earthmoving": Part("instances.flow_shop.generator:earthmoving")},
        obstacle=Part("validation.flow_shop.checker:job_too_long"),
        simulate=Part("validation.flow_shop.simulation:simulate"),
    ),
    _problem(
        "technicians",
        "Technicians",
        about="one machine whose periodic maintenance depends on who is available",
        methods=COMMON
        | {"gls": _own("the paper's guided local search", "heuristics.technicians.gls:gls", p.GuidedSearch)},
        shape=p.TechniciansShape,
        default_jobs=12,
        examples={"press": Part("instances.technicians.generator:press")},
        obstacle=Part("instances.technicians.staffing:unstaffed"),
    ),
]
PROBLEMS = {problem.name: problem for problem in _TABLE}
EXAMPLES = {name: make for problem in _TABLE for name, make in problem.examples.items()}


def named(name: Any, place: str = "") -> Problem:
    if not isinstance(name, str) or name not in PROBLEMS:
        raise InputError(f"{place}there is no problem {name!r:.40}; the problems are {', '.join(PROBLEMS)}")
    return PROBLEMS[name]


def of(instance: Instance) -> Problem:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, such as maintopt.read() returns, not {instance!r:.60}")
    return PROBLEMS[instance.problem]
