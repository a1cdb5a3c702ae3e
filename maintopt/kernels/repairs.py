"""The expected time of repairs on a machine whose failures follow a Weibull distribution."""

import math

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
