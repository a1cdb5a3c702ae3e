"""The expected time of repairs on a machine whose failures follow a Weibull distribution."""

import math

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.instances.weibull.arrays import ProblemData
from maintopt.runtime.jit import inlined


@inlined
def repair_time(data: ProblemData, machine: int, age: float, work: float) -> float:
    """During `work`, from `age` on: the mean repair time × (H(age + work) - H(age)), with H(t) = (t / scale)^shape."""
    shape = data.shape[machine]
    scale = data.scale[machine]
    if work < age:  # the difference of the two powers would lose its digits
        failures = (age / scale) ** shape * math.expm1(shape * math.log1p(work / age))
    else:
        failures = ((age + work) / scale) ** shape - (age / scale) ** shape
    return data.mean_repair_time[machine] * failures


def repair_times(data: ProblemData, age: FloatArray, work: float) -> FloatArray:
    """`repair_time` on all machines at once, each from its own age, for code that is not compiled."""
    with np.errstate(all="ignore"):  # both forms are computed for every machine
        failures_before = (age / data.scale) ** data.shape
        as_growth = failures_before * np.expm1(data.shape * np.log1p(work / age))
        as_difference = ((age + work) / data.scale) ** data.shape - failures_before
        return data.mean_repair_time * np.where(work < age, as_growth, as_difference)
