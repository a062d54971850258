"""Equilibria by Newton's method, for many points and parameter sets at once. Nothing is proved."""

from __future__ import annotations

import numpy as np

from symbolic_eco.numeric.compiled import Array, CompiledModel
from symbolic_eco.numeric.ensemble import check_budget

_SEARCH_STEPS, _POLISH_STEPS = 60, 12
_LONGEST_LOG_STEP = 2.0
_DECADES = (-3.0, 5.0)


def by_member(matrices: Array) -> Array:
    """`(n, n, members)` as numpy's linear algebra wants it, and without `nan`."""
    return np.nan_to_num(np.moveaxis(matrices, -1, 0), posinf=1e100, neginf=-1e100)


def solve(matrices: Array, right: Array) -> Array:
    """For `(members, n, n)` and `(n, members)`; by least squares where a matrix is singular."""
    column = np.nan_to_num(right.T[:, :, None])
    regular = np.linalg.slogdet(matrices)[0] != 0
    solution = np.empty_like(column)
    solution[regular] = np.linalg.solve(matrices[regular], column[regular])
    if not regular.all():
        solution[~regular] = np.linalg.pinv(matrices[~regular]) @ column[~regular]
    return np.asarray(solution[:, :, 0].T)


def polish(model: CompiledModel, x: Array, p: Array, scale: Array) -> tuple[Array, Array]:
    """The equilibria near `x`, and where Newton's method converged to one."""
    for _ in range(_POLISH_STEPS):
        change = solve(by_member(model.jacobian(x, p)), model.rates(x, p))
        x = x - change
    converged = np.all(np.abs(change) <= 1e-9 * np.abs(x) + 1e-14 * scale, axis=0)
    x = np.where(np.abs(x) < 1e-15 * scale, 0.0, x)
    return x, converged & vanishes(model, x, p, scale)


def vanishes(model: CompiledModel, x: Array, p: Array, scale: Array | float) -> Array:
    """Where the rates are zero but for rounding."""
    sizes = np.einsum("ijm,jm->im", np.abs(model.jacobian(x, p)), np.abs(x) + 1e-6 * scale)
    # A slope that overflowed would excuse any rate.
    return np.asarray(
        np.all(np.abs(model.rates(x, p)) <= 1e-8 * np.nan_to_num(sizes, posinf=0), axis=0)
    )


def search(model: CompiledModel, p: Array, tries: int, seed: int = 0) -> list[Array]:
    """For each column of `p`, the distinct equilibria in the domain that `tries` starts lead to.

    The starts span many decades, and half of them lie on faces. Non-negative states move by
    factors and solve for their per-capita rates, which keeps them from the trivial roots.
    """
    rng, n, sets = np.random.default_rng(seed), model.size, p.shape[1]
    positive = model.nonnegative[:, None]
    centre = rng.uniform(*_DECADES, tries) * rng.choice([0.0, 0.3, 1.0], tries)
    x = 10 ** (centre + rng.normal(-0.3, 0.8, (n, tries)))
    on_face = (rng.random((n, tries)) < 0.4) & (np.arange(tries) % 2 == 1)
    x = np.where(positive, np.where(on_face, 0.0, x), x * rng.choice([-1, 1], x.shape))
    x, p = np.tile(x, sets), np.repeat(p, tries, axis=1)
    identity = np.eye(n)[:, :, None]
    with np.errstate(all="ignore"):
        moving = np.arange(x.shape[1])
        for _ in range(_SEARCH_STEPS):
            check_budget("search for equilibria")
            y, q = x[:, moving], p[:, moving]
            unit, zero = np.where(positive & (y > 0), y, 1.0), positive & (y == 0)
            growth = np.where(zero, 0.0, model.rates(y, q) / unit)
            slopes = model.jacobian(y, q) * unit / unit[:, None] - identity * (growth * positive)
            slopes = np.where(zero[:, None] | zero, identity, slopes)
            change = -solve(by_member(slopes), growth)
            longest = np.max(np.abs(change) * positive, axis=0)
            change /= np.maximum(longest / _LONGEST_LOG_STEP, 1.0)
            y = np.where(positive, y * np.exp(change), y + change)
            x[:, moving] = np.where(positive & (y < 1e-20), 0.0, y)
            moving = moving[(np.abs(change).max(axis=0) > 1e-8) & (np.abs(y).max(axis=0) < 1e20)]
        # Not the size of the start: after one that ran far off, every state would pass for zero.
        x, found = polish(model, x, p, np.full_like(x, 1e-3))
        found &= model.contains(x, p, slack=1e-9) & (np.abs(x).max(axis=0) < 1e15)
    return [
        _distinct(x[:, i : i + tries][:, found[i : i + tries]]) for i in range(0, x.shape[1], tries)
    ]


def _distinct(points: Array) -> Array:
    a, b = points[:, :, None], points[:, None, :]
    same = np.all(np.abs(a - b) <= 1e-6 * (np.abs(a) + np.abs(b)) + 1e-12, axis=0)
    kept = points[:, ~np.tril(same, -1).any(axis=1)]
    return np.asarray(kept[:, np.lexsort(kept[::-1])])


def eigenvalues(model: CompiledModel, x: Array, p: Array) -> Array:
    """`(n, members)`, the largest real part first."""
    with np.errstate(all="ignore"):
        values = np.linalg.eigvals(by_member(model.jacobian(x, p))).astype(complex)
    return np.asarray(np.sort(values, axis=1)[:, ::-1].T)
