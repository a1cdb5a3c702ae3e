"""Convex piecewise linear functions, each a row of vertices: x at even places, y at odd ones, and their number first."""

import numpy as np

from maintopt.instances.technicians.arrays import EPSILON, Workshop
from maintopt.runtime.jit import Array, inlined


@inlined
def size(curve: Array) -> int:
    return int(curve[0])


@inlined
def x_of(curve: Array, i: int) -> float:
    return curve[2 * i + 2]


@inlined
def y_of(curve: Array, i: int) -> float:
    return curve[2 * i + 3]


@inlined
def lowest(curve: Array) -> tuple[float, float]:
    """The x and y of its first lowest vertex."""
    x, y = x_of(curve, 0), np.inf
    for i in range(size(curve)):
        if y_of(curve, i) < y:
            x, y = x_of(curve, i), y_of(curve, i)
    return x, y


@inlined
def push(curve: Array, x: float, y: float) -> None:
    count = size(curve)
    if count == 0 or x > x_of(curve, count - 1) + 1e-10:
        curve[0], curve[2 * count + 2], curve[2 * count + 3] = count + 1, x, y


@inlined
def value(curve: Array, x: float) -> float:
    """At `x`, or at the nearest end."""
    for i in range(size(curve)):
        if x <= x_of(curve, i):
            share = (x_of(curve, i) - x) / (x_of(curve, i) - x_of(curve, i - 1)) if i else 0.0
            return y_of(curve, i) + share * (y_of(curve, max(i - 1, 0)) - y_of(curve, i))
    return y_of(curve, size(curve) - 1)


@inlined
def restrict(curve: Array, low: float, high: float, corner: float, rate: float, result: Array) -> bool:
    """The curve from `low` to `high`, with rate × (x - corner) added past `corner`. False if nothing is left."""
    low, high, result[0] = max(low, x_of(curve, 0)), min(high, x_of(curve, size(curve) - 1)), 0
    if low > high + 2 * EPSILON:
        return False
    at = low
    for i in range(size(curve) + 1):
        following = min(x_of(curve, i), high) if i < size(curve) else high
        push(result, at, value(curve, at) + rate * max(0.0, at - corner))
        if at < corner < following and rate > 0:
            push(result, corner, value(curve, corner))
        at = max(at, following)
    return True


@inlined
def gap_costs(shop: Workshop, length: float, least: float, result: Array) -> bool:
    """The deviation of an occurrence by the time from the previous end to its own, from `least` to the reach."""
    result[0] = 0
    if least > shop.reach + 2 * EPSILON:
        return False
    opens = shop.period + length
    for x in (least, min(opens, shop.close), max(opens, shop.close), shop.reach):
        gap = max(least, min(x, shop.reach))
        push(result, gap, (1 - shop.alpha) * (max(0.0, opens - gap) + max(0.0, gap - shop.close)))
    return True


@inlined
def _slope(curve: Array, i: int) -> float:
    if i + 1 == size(curve):
        return np.inf
    return (y_of(curve, i + 1) - y_of(curve, i)) / (x_of(curve, i + 1) - x_of(curve, i))


@inlined
def convolve(one: Array, other: Array, result: Array) -> None:
    """The least one(a) + other(b) for each a + b: the segments of both, by rising slope."""
    i, j, result[0] = 0, 0, 0
    for _ in range(size(one) + size(other) - 1):
        push(result, x_of(one, i) + x_of(other, j), y_of(one, i) + y_of(other, j))
        if _slope(one, i) <= _slope(other, j):
            i += 1
        else:
            j += 1


@inlined
def split(one: Array, other: Array, total: float) -> float:
    """The a at which `convolve` has its least for a + b = total."""
    i, j = 0, 0
    while i + j + 2 < size(one) + size(other):
        if _slope(one, i) <= _slope(other, j):
            if x_of(one, i + 1) + x_of(other, j) >= total:
                return max(x_of(one, i), total - x_of(other, j))
            i += 1
        else:
            if x_of(one, i) + x_of(other, j + 1) >= total:
                break
            j += 1
    return x_of(one, i)


@inlined
def covers(one: Array, other: Array) -> bool:
    """Whether `one` is nowhere above `other`. It is convex, so the other's vertices decide."""
    if x_of(one, 0) > x_of(other, 0) + 1e-10 or x_of(one, size(one) - 1) < x_of(other, size(other) - 1) - 1e-10:
        return False
    for i in range(size(other)):
        if value(one, x_of(other, i)) > y_of(other, i) + 1e-9:
            return False
    return True
