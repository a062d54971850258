"""Test the derived formulas against root finding and simulation."""

from __future__ import annotations

import argparse

from symbolic_eco.cli.options import add_common, assignments


def configure(parser: argparse.ArgumentParser) -> None:
    add_common(parser)
    parser.add_argument("--draws", type=int, default=60, help="parameter sets to try (default 60)")
    parser.add_argument("--seed", type=int, default=0, help="of the draws (default 0)")


def run(arguments: argparse.Namespace) -> object:
    from symbolic_eco.api.check import check

    values = assignments(arguments.set)
    return check(
        arguments.model, values, draws=arguments.draws, seed=arguments.seed, budget=arguments.budget
    )
