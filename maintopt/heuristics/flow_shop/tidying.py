"""Drops the stops, and the activities within stops, that a plan can do without at no cost."""

from maintopt.heuristics.flow_shop.trials import CURRENT, State, make_state, record, settle
from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.instances.flow_shop.arrays import Line, make_line, to_arrays, to_schedule
from maintopt.kernels.flow_shop import run_job
from maintopt.runtime.jit import inner, kernel, random_state, whole
from maintopt.runtime.pointers import pointers

ROUNDING = 1e-13


@inner
def _overruns(line: Line, s: State, i: int, first: int) -> bool:
    """Whether the trial does, on a machine whose stop at `first` has changed."""
    size, needed, row = (line.activities + 1) * line.width, line.needed[i], i * (line.jobs + 1)
    for q in range(first, line.jobs):
        mask = s.mask[i * line.jobs + q]
        if q > first and mask & needed == needed:
            break
        source, target = record(s.used_side, row + q, q > first, size), record(s.used_side, row + q + 1, q >= 0, size)
        if run_job(line, i, s.order[q], mask, s.used, source, target):
            return True
    return False


@kernel
def _drop(whole_line: Line, state: State, endless: float) -> None:
    line, s = pointers(whole_line), pointers(state)
    settle(line, s, whole(0), line.jobs - 1, whole(0), line.machines - 1, endless, endless)
    ceiling, has_dropped = s.cost[CURRENT] * (1 + ROUNDING), True
    while has_dropped:
        has_dropped = False
        for cell in range(line.machines * line.jobs):
            i, q = divmod(cell, line.jobs)
            for choice in range(-1, line.activities):  # the whole stop, then each activity
                before = s.mask[cell]
                s.mask[cell] = 0 if choice < 0 else before & ~(1 << choice)
                if s.mask[cell] == before or _overruns(line, s, i, q):
                    s.mask[cell] = before
                else:
                    settle(line, s, q, q, i, i, ceiling, endless)
                    has_dropped |= s.mask[cell] != before
                    ceiling = min(ceiling, s.cost[CURRENT] * (1 + ROUNDING))


def tidied(instance: FlowShop, schedule: Schedule) -> Schedule:
    line = make_line(instance)
    state = make_state(line, random_state(0))
    order, masks = to_arrays(instance, schedule)
    masks[masks & line.needed[:, None] == 0] = 0
    state.order[:], state.mask[:] = order, masks.ravel()
    _drop(line, state, float("inf"))
    return to_schedule(instance, state.order, state.mask)
