"""Polynomials, elimination, real roots, cells, decision and budgets. Knows no ecology."""
