"""Lays out results and draws figures. Derives nothing."""
