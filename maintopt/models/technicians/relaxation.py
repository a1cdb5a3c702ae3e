"""The Lagrangian relaxation of the rule that the machine does one thing at a time.

Activities may overlap, but pay for the machine time that they use. The problem then falls apart: each job chooses its
start alone, and the maintenance is a shortest path. Multipliers go in, and a lower bound comes out: the subproblems'
costs, less the value of all the time there is.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.technicians import Technicians
from maintopt.instances.technicians.arrays import SuggestedPlan, bounding_problem_data, make_problem_data
from maintopt.kernels.technicians import MaintenanceGraph, make_graph, shortest_path, split_slots
from maintopt.models.technicians.multipliers import ROUNDING_SHARE, Multipliers, solve_job_subproblems

MAX_TOTAL_SLACK = 0.1  # over all activities; far below 1, so that no sequence fits by the slack and not in whole times


class MaintenanceChoice(NamedTuple):
    """The shortest path. All arrays are indexed by occurrence, and are empty where the maintenance is left out."""

    cost: float  # with the price of its time
    deviation_cost: float  # without
    path: IntArray  # the nodes
    start: FloatArray
    length: FloatArray
    interval: IntArray

    def suggestion(self) -> SuggestedPlan:
        return SuggestedPlan(interval=self.interval, start=self.start)


_NO_MAINTENANCE = MaintenanceChoice(
    cost=0.0,
    deviation_cost=0.0,
    path=np.zeros(0, np.int64),
    start=np.zeros(0),
    length=np.zeros(0),
    interval=np.zeros(0, np.int64),
)


class SubproblemSolution(NamedTuple):
    lower_bound: float
    multipliers: Multipliers
    job_starts: FloatArray
    maintenance: MaintenanceChoice


class LagrangianRelaxation:
    """Until `build_graph` has succeeded, the maintenance is left out, which still gives a bound.

    With whole times, the maintenance is planned in whole starts, which bounds far better than ranges of starts do. That
    leaves out the plans that use the checker's tolerance, so the most that they can gain comes off the bound.
    """

    def __init__(self, instance: Technicians) -> None:
        self.data = bounding_problem_data(instance)
        self._exact_data = make_problem_data(instance)
        self._total_slack = (self.data.num_jobs + self.data.num_occurrences + 2) * self.data.slack
        self.has_whole_times = (
            self._exact_data.has_whole_times()
            and self._exact_data.num_slots == self.data.num_slots
            and self._total_slack < MAX_TOTAL_SLACK
        )
        self.graph: MaintenanceGraph | None = None
        self.graph_data = self.data  # what the graph was built from
        self._is_lenient = False

    def build_graph(self, max_steps: float, *, lenient: bool = False) -> bool:
        """Build the maintenance's graph anew. False, and nothing changes, if there is none or it would be too large.

        In a `lenient` graph of whole starts, an occurrence may pass its deadline, or overlap the one before it, by 1.
        Its paths may be cheaper, but far less has to come off the bound for the tolerance.
        """
        if self.data.num_occurrences == 0:
            return False
        data = self.data
        overlap = 0
        if self.has_whole_times:
            overlap = 1 if lenient else 0
            data = self._exact_data._replace(hard_deadline=self._exact_data.hard_deadline + overlap)
        graph = make_graph(data, split_slots(data, max_steps), overlap)
        if graph is None:
            return False
        self.graph = graph
        self.graph_data = data
        self._is_lenient = lenient
        return True

    def solve_subproblems(self, multipliers: Multipliers) -> SubproblemSolution:
        jobs = solve_job_subproblems(self.data, multipliers)
        maintenance = self._solve_maintenance_subproblem(multipliers)
        time_value = multipliers.total_value() * (1 + ROUNDING_SHARE)
        tolerance_gain = self._most_gained_by_tolerance(highest_price=multipliers.price[0])
        return SubproblemSolution(
            lower_bound=float(jobs.cost.sum() + maintenance.cost - time_value - tolerance_gain),
            multipliers=multipliers,
            job_starts=jobs.start,
            maintenance=maintenance,
        )

    def _solve_maintenance_subproblem(self, multipliers: Multipliers) -> MaintenanceChoice:
        if self.graph is None:
            return _NO_MAINTENANCE
        data = self.graph_data
        node_price = multipliers.least_prices(data, self.graph.nodes)
        cost = shortest_path(data, self.graph, node_price)
        path = self.graph.path.copy()
        chosen = self.graph.nodes.select(path)
        return MaintenanceChoice(
            cost=cost,
            deviation_cost=cost - float(node_price[path].sum()),
            path=path,
            start=chosen.latest,
            length=data.slots.length[chosen.slot],
            interval=data.slots.interval[chosen.slot],
        )

    def _most_gained_by_tolerance(self, highest_price: float) -> float:
        """How much cheaper than any plan in whole starts a schedule can be that the checker passes."""
        if not self.has_whole_times or self.graph is None:
            return 0.0
        data = self.data
        deviation_rate = 4 * (1 - data.alpha)  # earliness and lateness each depend on two occurrences' times
        if self._is_lenient:
            # Once each occurrence is moved into its slot, the plan is a mean of paths in the lenient graph.
            return data.num_occurrences * data.slack * (deviation_rate + 3 * highest_price)
        # The same sequence can keep every rule exactly, with no start moved by more than the total slack.
        return self._total_slack * (data.alpha * data.num_jobs + deviation_rate * data.num_occurrences)
