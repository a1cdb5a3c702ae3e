"""Tiny flow shops, whose answers can be worked out by hand."""

import numpy as np

from maintopt.instances.flow_shop import FlowShop
from maintopt.instances.flow_shop.arrays import Plan, make_problem_data

# Stops, as bit masks.
A = 0b01
B = 0b10


def tiny_shop(
    processing,
    *,
    intervals=(10,),
    parts_costs=None,
    activity_times=None,
    due=None,
    penalties=None,
    other_processing=None,
    **fields,
):
    """Jobs J1, J2, … on machines M1, M2, …, with the times `processing[machine][job]`.

    Unless the arguments say otherwise: there is one activity, A, which is due every 10 hours, costs 5 and takes 1 hour. Health
    has no effect, and labour is free. Every job is due at 0 with a penalty of 1, so the tardiness cost is the sum of the ends.
    `other_processing` makes a second, equally likely scenario.
    """
    num_jobs = len(processing[0])
    parts_costs = parts_costs or [5] * len(intervals)
    maintenance = [activity_times or [1] * len(intervals)] * len(processing)
    due = due or [0] * num_jobs
    penalties = penalties or [1] * num_jobs
    tables = [processing] if other_processing is None else [processing, other_processing]
    defaults = {
        "labour_rate": 0,
        "health_factors": [1],
        "activities": ["A", "B"][: len(intervals)],
        "machines": [
            {"id": f"M{i + 1}", "intervals": intervals, "parts_costs": parts_costs} for i in range(len(processing))
        ],
        "jobs": [{"id": f"J{j + 1}", "due": due[j], "penalty": penalties[j]} for j in range(num_jobs)],
        "scenarios": [
            {"probability": 1 / len(tables), "processing": table, "maintenance": maintenance} for table in tables
        ],
    }
    return FlowShop(**defaults | fields)


def tiny_data(processing, **fields):
    return make_problem_data(tiny_shop(processing, **fields), bounding=True)


def together(time_factor=1, parts_factor=1):
    """The `combinations` of a shop with the activities A and B."""
    return [{"activities": ["A", "B"], "time_factor": time_factor, "parts_factor": parts_factor}]


def make_plan(order, stops):
    """`stops` is [machine][position]."""
    return Plan(order=np.array(order, np.int64), stops=np.array(stops, np.int64).ravel())


def never_halt():
    return np.zeros(1, np.int64)
