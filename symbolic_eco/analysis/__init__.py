"""Exact analysis: scaling, equilibria, stability, regions, bifurcations, certificates."""
