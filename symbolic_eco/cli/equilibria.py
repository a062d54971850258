"""Every equilibrium in the domain, at the parameters' values."""

from __future__ import annotations

import argparse

from symbolic_eco.cli.options import add_common, assignments


def configure(parser: argparse.ArgumentParser) -> None:
    add_common(parser)
    parser.add_argument("--digits", type=int, metavar="N", help="give N significant digits")


def run(arguments: argparse.Namespace) -> object:
    from symbolic_eco.api.equilibria import equilibria

    values = assignments(arguments.set)
    return equilibria(arguments.model, values, digits=arguments.digits, budget=arguments.budget)
