"""Prove or refute each claim of a study."""

from __future__ import annotations

import argparse

from symbolic_eco.cli.options import add_common, assignments
from symbolic_eco.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    add_common(parser, out=True)
    parser.add_argument("--claim", metavar="STATEMENT", help="verify this instead of the study's")
    parser.add_argument(
        "--given", metavar="STATEMENT", default="", help="the hypothesis of --claim"
    )
    parser.add_argument("--smt", metavar="DIR", help="write what z3 settled here, as SMT-LIB")


def run(arguments: argparse.Namespace) -> object:
    from symbolic_eco.api.models import Claim, load
    from symbolic_eco.api.verify import verify
    from symbolic_eco.cli.output import write_out
    from symbolic_eco.report.files import write_files

    study = load(arguments.model)
    if arguments.claim is not None:
        study = study.changed(claims=(Claim(arguments.claim, arguments.given),))
    elif arguments.given:
        raise InputError("--given goes with --claim")
    result = verify(study, values=assignments(arguments.set), budget=arguments.budget)
    write_out(result, arguments)
    if arguments.smt is not None:
        scripts = {
            f"claim-{k:02}-{j}.smt2": script.encode()
            for k, verdict in enumerate(result, 1)
            for j, script in enumerate(verdict.smtlib, 1)
        }
        write_files(arguments.smt, scripts)
    return result
