"""The cheapest plan for all maintenance occurrences, as a shortest path in a layered graph, by dynamic programming.

Each occurrence is a layer, and all layers have the same nodes: ranges of starts within a slot. The caller gives each
node a price. An arc costs the least earliness and lateness that any starts in its two ranges allow. So where the nodes
cover the slots, a shortest path is a lower bound; where they are single starts, it is a valid plan.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.technicians.arrays import EPSILON, ProblemData, StartRanges
from maintopt.runtime.jit import inlined_reduction, inner, kernel

# The size of a graph is counted in steps: a shortest path takes one for each arc in each layer.
MAX_STEPS = 2e9  # beyond this, one path takes seconds
MAX_TABLE_ENTRIES = 2e7  # 160 MB
MIN_LAYERS_COUNTED = 30  # arcs must also be built and stored, however few layers use them
# Ranges that are finer than either of these add next to nothing to a bound.
MAX_RANGES = 50_000
MAX_RANGES_PER_PERIOD = 2000


class Arcs(NamedTuple):
    """The arcs into a node are numbered from first[node] to first[node + 1] - 1.

    They come from successive nodes, of which the first is first_source[node].
    """

    first: IntArray
    first_source: IntArray
    cost: FloatArray  # by arc


class AllowedNodes(NamedTuple):
    """Occurrence k may take the nodes from first[k] to stop[k] - 1."""

    first: IntArray
    stop: IntArray

    def copy(self) -> "AllowedNodes":
        return AllowedNodes(first=self.first.copy(), stop=self.stop.copy())


class MaintenanceGraph(NamedTuple):
    nodes: StartRanges  # sorted by their earliest end
    arcs: Arcs
    allowed: AllowedNodes
    distance: FloatArray  # [occurrence, node]: the cost of the cheapest path that ends there
    path: IntArray  # by occurrence: its node in the shortest path that was found last

    @property
    def num_nodes(self) -> int:
        return len(self.nodes.slot)

    def private_copy(self) -> "MaintenanceGraph":
        """A graph for another thread. It shares the nodes and arcs, which never change."""
        return self._replace(allowed=self.allowed.copy(), distance=self.distance.copy(), path=self.path.copy())


@inner
def deviation_cost(data: ProblemData, previous_end: float, start: float, end: float) -> float:
    """The cost of an occurrence's earliness and lateness."""
    earliness = max(0.0, previous_end + data.period - start)
    lateness = max(0.0, end - previous_end - data.soft_deadline)
    return (1 - data.alpha) * (earliness + lateness)


def _sorted_by_end(data: ProblemData, ranges: StartRanges) -> StartRanges:
    return ranges.select(np.argsort(ranges.earliest_end(data), kind="stable"))


def _sources(data: ProblemData, nodes: StartRanges, overlap: float = 0) -> tuple[IntArray, IntArray]:
    """For each node, the first of the nodes that it may follow, and how many they are."""
    earliest_end = nodes.earliest_end(data)
    latest_end_so_far = np.maximum.accumulate(nodes.latest_end(data))
    first = np.searchsorted(latest_end_so_far, earliest_end - data.hard_deadline - 4 * EPSILON)
    stop = np.searchsorted(earliest_end, nodes.latest + overlap + 4 * EPSILON, "right")
    return first, (stop - first).clip(0)


def _split_evenly(data: ProblemData, span: FloatArray, width: float, grain: float) -> StartRanges:
    """Each slot's `span` of starts in equal ranges of at most `width`. With a grain of 1, they hold whole starts only."""
    num_ranges = np.ceil(span / width).clip(1).astype(np.int64)
    slot = np.repeat(np.arange(data.num_slots), num_ranges)
    number_in_slot = np.arange(len(slot)) - np.repeat(num_ranges.cumsum() - num_ranges, num_ranges)
    own_width = (span / num_ranges)[slot]
    begins = number_in_slot * own_width
    ends = (number_in_slot + 1) * own_width
    if grain:
        begins = np.round(begins)
        ends = np.round(ends)
    slot_opens = data.slots.earliest[slot]
    return StartRanges(slot=slot, earliest=slot_opens + begins, latest=slot_opens + ends - grain)


def split_slots(data: ProblemData, max_steps: float) -> StartRanges:
    """Nodes that cover the slots, as narrow as lets a shortest path be found in about so many steps."""
    grain = 1.0 if data.has_whole_times() else 0.0  # the distance from one range's last start to the next one's first
    span = data.slots.latest - data.slots.earliest
    width = max(span.sum() / MAX_RANGES, data.period / MAX_RANGES_PER_PERIOD, grain, 1e-9)
    while True:
        nodes = _sorted_by_end(data, _split_evenly(data, span + grain, width, grain))
        _, num_sources = _sources(data, nodes)
        excess = num_sources.sum() * max(data.num_occurrences, MIN_LAYERS_COUNTED) / max_steps
        if excess <= 1 or len(nodes.slot) == data.num_slots:
            return nodes
        width *= max(1.3, excess**0.5 / 1.3)  # the steps grow with the square of the number of nodes


def make_graph(data: ProblemData, ranges: StartRanges, overlap: float = 0) -> MaintenanceGraph | None:
    """None if it would be too large. An occurrence may start up to `overlap` before the previous one ends."""
    nodes = _sorted_by_end(data, ranges)
    first_source, num_sources = _sources(data, nodes, overlap)
    num_nodes = len(nodes.slot)
    num_arcs = num_sources.sum()
    num_layers = data.num_occurrences
    if num_arcs * num_layers > MAX_STEPS or max(num_arcs, num_nodes * num_layers) > MAX_TABLE_ENTRIES:
        return None
    arcs = Arcs(first=np.concatenate([[0], num_sources.cumsum()]), first_source=first_source, cost=np.zeros(num_arcs))
    _fill_arc_costs(data, nodes, arcs)
    return MaintenanceGraph(
        nodes=nodes,
        arcs=arcs,
        allowed=AllowedNodes(first=np.zeros(num_layers, np.int64), stop=np.full(num_layers, num_nodes, np.int64)),
        distance=np.zeros((num_layers, num_nodes)),
        path=np.zeros(num_layers, np.int64),
    )


@inner
def least_deviation_cost(data: ProblemData, nodes: StartRanges, node: int, low: float, high: float) -> float:
    """Of an occurrence at `node`, if the previous one ends between `low` and `high`. Infinite if it is too late."""
    earliest_end = nodes.earliest[node] + data.slots.length[nodes.slot[node]]
    if earliest_end > high + data.hard_deadline + 4 * EPSILON:
        return np.inf
    earliness = max(0.0, low + data.period - nodes.latest[node])
    lateness = max(0.0, earliest_end - high - data.soft_deadline)
    return (1 - data.alpha) * (earliness + lateness)


@kernel
def _fill_arc_costs(data: ProblemData, nodes: StartRanges, arcs: Arcs) -> None:
    for node in range(len(nodes.slot)):
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            source = arcs.first_source[node] + arc - arcs.first[node]
            length = data.slots.length[nodes.slot[source]]
            earliest_end = nodes.earliest[source] + length
            latest_end = nodes.latest[source] + length
            arcs.cost[arc] = least_deviation_cost(data, nodes, node, earliest_end, latest_end)


@inlined_reduction
def _cheapest_arrival(previous_layer: FloatArray, arcs: Arcs, node: int) -> float:
    """The least, over the arcs into a node, of the source's distance plus the arc's cost."""
    # Unsigned indices need no test for a sign, so the loop vectorises.
    first_source = np.uint64(arcs.first_source[node])
    first_arc = np.uint64(arcs.first[node])
    least = np.inf
    for i in range(np.uint64(arcs.first[node + 1] - arcs.first[node])):
        cost = previous_layer[first_source + i] + arcs.cost[first_arc + i]
        least = cost if cost < least else least
    return least


@inner
def _trace_back(arcs: Arcs, distance: FloatArray, path: IntArray) -> float:
    """Fill `path`, from the last layer to the first. Returns its cost."""
    last = len(path) - 1
    total = np.inf
    path[last] = 0
    for node in range(distance.shape[1]):
        if distance[last, node] < total:
            total = distance[last, node]
            path[last] = node
    for k in range(last - 1, -1, -1):
        successor = path[k + 1]
        least = np.inf
        path[k] = 0
        for arc in range(arcs.first[successor], arcs.first[successor + 1]):
            source = arcs.first_source[successor] + arc - arcs.first[successor]
            cost = distance[k, source] + arcs.cost[arc]
            if cost < least:
                least = cost
                path[k] = source
    return total


@kernel
def shortest_path(data: ProblemData, graph: MaintenanceGraph, node_price: FloatArray) -> float:
    """Returns the path's cost, which is infinite if there is none, and leaves its nodes in `graph.path`."""
    last_reached = -1  # the highest node of a layer that any path leads to
    for k in range(data.num_occurrences):
        previous_layer = graph.distance[k - 1]
        last_source = last_reached
        last_reached = -1
        for node in range(len(node_price)):
            least = np.inf
            if graph.allowed.first[k] <= node < graph.allowed.stop[k]:
                if k == 0:
                    least = least_deviation_cost(data, graph.nodes, node, data.origin, data.origin)
                elif graph.arcs.first_source[node] <= last_source:
                    least = _cheapest_arrival(previous_layer, graph.arcs, node)
            graph.distance[k, node] = least + node_price[node]
            if least < np.inf:
                last_reached = node
    return _trace_back(graph.arcs, graph.distance, graph.path)
