"""Every bifurcation of equilibria in a range of one or two parameters."""

from __future__ import annotations

import argparse

from symbolic_eco.cli.options import add_common, assignments
from symbolic_eco.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    add_common(parser, out=True)
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="NAME=LO:HI",
        help="a parameter and its range; once or twice",
    )
    parser.add_argument("--cycles", action="store_true", help="follow cycles from Hopf points")
    parser.add_argument("--scale", action="store_true", help="work on the scaled system")


def run(arguments: argparse.Namespace) -> object:
    from symbolic_eco.api.bifurcations import bifurcations
    from symbolic_eco.cli.output import write_out

    if bare := [item for item in arguments.vary if ":" not in item or "=" not in item]:
        raise InputError(f"--vary {bare[0]}: write NAME=LO:HI, as in K=0:5")
    vary = assignments(arguments.vary, "--vary")
    if len(vary) < len(arguments.vary):
        raise InputError("--vary names the same parameter twice")
    result = bifurcations(
        arguments.model,
        assignments(arguments.set),
        vary=vary,
        cycles=arguments.cycles,
        scale=arguments.scale,
        budget=arguments.budget,
    )
    write_out(result, arguments)
    return result
