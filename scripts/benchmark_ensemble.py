"""The vectorised integrator against a loop over scipy's LSODA, on 10,000 predator-prey cycles.

The loop is timed on a sample of the starts. Times are processor time.
"""

from __future__ import annotations

import time

import numpy as np
from scipy.integrate import solve_ivp

import symbolic_eco as eco
from symbolic_eco.numeric.chart import Chart
from symbolic_eco.numeric.ensemble import integrate

STARTS, SAMPLE, UNTIL = 10_000, 100, 50.0


def _rates(_: float, state: np.ndarray) -> list[float]:
    x, y = state
    return [x * (1 - x / 5) - x * y / (1 + x), y * (2 * x / (1 + x) - 1)]


def _loop(starts: np.ndarray, method: str, rtol: float) -> np.ndarray:
    runs = (solve_ivp(_rates, (0, UNTIL), x, method, rtol=rtol, atol=rtol / 1e3) for x in starts.T)
    return np.array([run.y[:, -1] for run in runs]).T


def main() -> None:
    chart = Chart(eco.Model({"x": "x*(1 - x/5) - x*y/(1 + x)", "y": "y*(2*x/(1 + x) - 1)"}))
    starts = np.random.default_rng(0).uniform(0.1, 4, (2, STARTS))
    exact = _loop(starts[:, :SAMPLE], "DOP853", 1e-12)

    def report(name: str, began: float, ends: np.ndarray) -> float:
        each = (time.process_time() - began) / ends.shape[1]
        error = np.abs(ends[:, :SAMPLE] / exact - 1).max()
        print(f"{name}: {1e3 * each:.3f} ms a trajectory, largest relative error {error:.1e}")
        return each

    loop = report("LSODA", time.process_time(), _loop(starts[:, :SAMPLE], "LSODA", 1e-8))
    began = time.process_time()
    w = integrate(
        chart.velocity, chart.coordinates(starts), np.zeros(0), np.array([UNTIL]), 2e-8, 0
    )
    print(f"ratio {loop / report('ensemble', began, chart.states(w[0])):.0f}")


if __name__ == "__main__":
    main()
