"""One adaptive Runge-Kutta method for many starts and parameter sets at once.

It is the method of order 8 of Dormand and Prince, on scipy's tableau. Each member has its own time
and step. A member whose steps are held down by stability is handed to LSODA.
"""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import DOP853, ODEintWarning, odeint

from symbolic_eco.algebra.budget import remaining
from symbolic_eco.errors import OverBudget
from symbolic_eco.numeric.compiled import Array

Field = Callable[[Array, Array], Array]

_TABLEAU: Any = DOP853
_STAGES = len(_TABLEAU.B)
# Members that are stepped together, few enough for the stages to stay in the processor's cache.
_BATCH = 4096
# The method is stable for step * eigenvalue down to about -6.3 (Hairer and Wanner, IV.2).
_STABILITY_EDGE, _STIFF_STEPS = 4.0, 12
# A step costs about as much for one member as for a few hundred, and LSODA runs them one by one.
_STEPS_FOR_ONE, _STEPS_FOR_MANY = 40, 4000
_SMALLEST_STEP = 1e-14
# Before version 1.17, scipy's LSODA keeps its state in global variables.
LSODA_LOCK = threading.RLock()


def check_budget(label: str) -> None:
    if remaining() <= 0:
        raise OverBudget(f"{label}: not finished in time")


def finite_for_lsoda(rates: Array) -> Array:
    """LSODA would accept a step that overflows, since no comparison with `nan` is true."""
    return rates if abs(rates @ rates) < np.inf else np.full_like(rates, 1e150)


def _combined(weights: Array, stages: Array) -> Array:
    """Not by BLAS, whose threads wait on each other when all cores are busy, as in a sweep."""
    return np.asarray(np.einsum("s,sim->im", weights, stages[: len(weights)]))


def step(field: Field, y: Array, p: Array, slope: Array, h: Array) -> tuple[Array, Array, Array]:
    """The new point, all the stages, and the point of the last stage but one."""
    stages = np.empty((_STAGES + 1, *y.shape))
    stages[0] = slope
    for i in range(1, _STAGES):
        inner = _combined(_TABLEAU.A[i, :i], stages)
        inner *= h
        inner += y
        stages[i] = field(inner, p)
    new = y + h * _combined(_TABLEAU.B, stages)
    stages[-1] = field(new, p)
    return new, stages, inner


def _squares(values: Array) -> Array:
    return np.asarray(np.einsum("im,im->m", values, values))


def _error(stages: Array, h: Array, allowed: Array) -> Array:
    fifth = _squares(_combined(_TABLEAU.E5, stages) / allowed)
    third = _squares(_combined(_TABLEAU.E3, stages) / allowed)
    error = h * fifth / np.sqrt((fifth + 0.01 * third) * len(allowed) + 1e-300)
    return np.asarray(np.where(np.isfinite(error + third), error, np.inf))


def integrate(
    field: Field,
    start: Array,
    p: Array,
    times: Array,
    atol: Array | float,
    rtol: Array | float,
    jacobian: Field | None = None,
) -> Array:
    """The solutions of `y' = field(y, p)` at `times`, as `(times, components, members)`.

    `start` is `(components, members)` at time 0. `p` and the increasing `times` have a column for
    each member, or are one vector for all. A member that blows up is infinite from then on.
    """
    n, m = start.shape
    p = np.broadcast_to(p[:, None] if p.ndim == 1 else p, (len(p), m))
    times = np.broadcast_to(times[:, None] if times.ndim == 1 else times, (len(times), m))
    atol, rtol = np.broadcast_to(atol, (n, m)), np.broadcast_to(rtol, (n, m))
    out = np.full((len(times), n, m), np.nan)
    with np.errstate(all="ignore"):
        for first in range(0, m, _BATCH):
            arrays = (a[..., first : first + _BATCH] for a in (start, p, times, atol, rtol, out))
            _integrate_batch(field, jacobian, *arrays)
    return out


def _integrate_batch(field: Field, jacobian: Field | None, *arrays: Array) -> None:
    start, p, times, atol, rtol, out = arrays
    y = np.array(start, dtype=float)
    member: Array = np.arange(y.shape[1])
    slope = field(y, p)
    t: Array = np.zeros(len(member))
    due: Array = np.zeros_like(member)
    strikes: Array = np.zeros_like(member)
    allowed = atol + rtol * np.abs(y)
    h = np.fmin(1e4 / np.sqrt(_squares(slope / allowed)), times[-1]) + 1e-300
    while len(member):
        check_budget("integration")
        target = times[due, member]
        lands = t + 1.01 * h >= target
        taken = np.where(lands, target - t, h)
        new, stages, inner = step(field, y, p, slope, taken)
        error = _error(stages, taken, atol + rtol * np.maximum(np.abs(y), np.abs(new)))
        good = error <= 1
        proposed = taken * np.clip(0.9 * error**-0.125, 0.2, 8.0)
        h = np.where(good & lands, np.maximum(h, proposed), proposed)
        y, slope = np.where(good, new, y), np.where(good, stages[-1], slope)
        t = np.where(good, np.where(lands, target, t + taken), t)
        arrived = np.flatnonzero(good & lands)
        out[due[arrived], :, member[arrived]] = y[:, arrived].T
        due[arrived] += 1

        # The last two stages are at the same time, so their quotient estimates the eigenvalue.
        spread = taken**2 * _squares(stages[-1] - stages[-2])
        at_edge = spread > _STABILITY_EDGE**2 * _squares(new - inner)
        strikes += np.where(at_edge | (strikes < 0), 2, -np.sign(strikes))
        patience = min(_STEPS_FOR_ONE * len(member) + 2 * len(times), _STEPS_FOR_MANY)
        finished = due == len(times)
        stiff = (strikes > 2 * _STIFF_STEPS) & (times[-1, member] - t > patience * h) & ~finished
        for i in np.flatnonzero(stiff):
            later = np.append(t[i], times[due[i] :, member[i]])
            rest = _stiffly(field, jacobian, y[:, i], p[:, i], later, atol[:, i], rtol[:, i])
            out[due[i] :, :, member[i]] = rest
            # LSODA can trip over a sudden change, which this method then takes it past.
            if np.isnan(rest).any():
                stiff[i], strikes[i] = False, -_STEPS_FOR_MANY
        stuck = ~(h > _SMALLEST_STEP * t + 1e-200) & ~good
        for i in np.flatnonzero(stuck):
            out[due[i] :, :, member[i]] = np.inf
        going = ~(finished | stiff | stuck)
        if not going.all():
            state = (member, y, p, slope, t, h, due, strikes, atol, rtol)
            member, y, p, slope, t, h, due, strikes, atol, rtol = (a[..., going] for a in state)


def _stiffly(field: Field, jacobian: Field | None, *arrays: Array) -> Array:
    y, p, times, atol, rtol = arrays

    def rates(y: Array, _: float) -> Array:
        # An exception must not cross the compiled code; standing still ends the run at once.
        return finite_for_lsoda(field(y, p)) if remaining() > 0 else np.zeros_like(y)

    slopes = None if jacobian is None else lambda y, _: np.nan_to_num(jacobian(y, p))
    with LSODA_LOCK, warnings.catch_warnings():
        warnings.simplefilter("ignore", ODEintWarning)
        values, report = odeint(
            rates, y, times, Dfun=slopes, atol=atol, rtol=rtol, mxstep=100_000, full_output=True
        )
    check_budget("integration")
    reached = np.logical_and.accumulate(report["tcur"] >= times[1:] * (1 - 1e-12))
    return np.where(reached[:, None], values[1:], np.nan)
