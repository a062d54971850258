"""Floating-point work: lambdified code, simulation, cycles, basins and the cross-check."""
