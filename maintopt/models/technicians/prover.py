"""The bound of the technicians problem, and the exact method on top of it."""

from maintopt.instances.technicians import Technicians
from maintopt.instances.technicians.arrays import bounding_workshop
from maintopt.models.technicians import exact
from maintopt.runtime.isolation import isolate
from maintopt.runtime.run import Run

MOST_JOBS_FOR_THE_TREE_ALONE = 24


def _price_time(instance: Technicians, run: Run) -> None:
    from maintopt.models.technicians.prices import raise_by_prices

    raise_by_prices(instance, run, branches=len(instance.jobs) > MOST_JOBS_FOR_THE_TREE_ALONE)


def prove(instance: Technicians, run: Run) -> None:
    shop = bounding_workshop(instance)
    run.ledger.raise_bound(shop.alpha * float((shop.duration - shop.due).clip(0).sum()), "each job on its own")
    if shop.length.min(initial=1) <= 0:  # a maintenance within the tolerance may lie inside a job, which no model has
        return
    if exact.in_reach(shop) and shop.jobs <= exact.QUICK_JOBS and run.await_schedule():
        exact.close_gap(instance, shop, run.within(run.left() / 2))
    isolate(_price_time, instance, run)
    if exact.in_reach(shop) and run.await_schedule():
        exact.close_gap(instance, shop, run)
