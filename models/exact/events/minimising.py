"""Projected L-BFGS. SciPy's takes longer per step than our functions, and wakes BLAS's threads."""

from collections import deque
from collections.abc import Callable

import numpy as np

from ...jit.arrays import Floats

_STEPS_REMEMBERED = 8
_FLAT = 1e-4
_SUFFICIENT_DECREASE, _SHORTER = 1e-4, 0.3


def minimise(
    function: Callable[[Floats], tuple[float, Floats]], lower: Floats, upper: Floats, calls: int
) -> Floats:
    """A low point of a smooth convex function in a box around 0. It returns value and slope."""
    point = np.zeros(len(lower))
    value, slope = function(point)
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_STEPS_REMEMBERED)
    length = 1.0
    for _ in range(calls):
        is_free = np.where(slope > 0, point > lower, point < upper)
        if abs(slope * is_free).max() < _FLAT:
            break
        direction = _newton_step(slope * is_free, history) * is_free
        trial = np.clip(point - length * direction, lower, upper)
        trial_value, trial_slope = function(trial)
        step = trial - point
        if trial_value < value + _SUFFICIENT_DECREASE * min(float(slope @ step), 0.0):
            if step @ (change := (trial_slope - slope) * is_free) > 0:
                history.append((step, change))
            point, value, slope, length = trial, trial_value, trial_slope, 1.0
        elif length > _SHORTER**5:
            length *= _SHORTER
        elif history:
            history.clear()
            length = 1.0
        else:
            break
    return point


def _newton_step(slope: Floats, history: deque[tuple[Floats, Floats]]) -> Floats:
    """The two-loop recursion of Nocedal (1980)."""
    if not history:
        return slope / max(1.0, abs(slope).max())
    weights = []
    for step, change in reversed(history):
        weights.append(step @ slope / (step @ change))
        slope = slope - weights[-1] * change
    step, change = history[-1]
    slope = slope * (step @ change / (change @ change))
    for (step, change), weight in zip(history, reversed(weights), strict=True):
        slope = slope + (weight - change @ slope / (step @ change)) * step
    return slope
