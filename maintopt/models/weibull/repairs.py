"""The expected time of repairs, for the bounds."""

import math

from maintopt.instances.weibull.arrays import Park
from maintopt.runtime.jit import inlined


@inlined
def repair_time(park: Park, k: int, age: float, work: float) -> float:
    """During `work` on machine k, from `age` on."""
    shape, scale = park.shape[k], park.scale[k]
    if work < age:  # a difference of two powers would lose its digits
        failures = (age / scale) ** shape * math.expm1(shape * math.log1p(work / age))
    else:
        failures = ((age + work) / scale) ** shape - (age / scale) ** shape
    return park.repair[k] * failures
