"""Draw a phase portrait and a time series, or with --vary a bifurcation diagram."""

from __future__ import annotations

import argparse
import json

from symbolic_eco.cli.options import add_common, assignments
from symbolic_eco.cli.ranges import add_ranges, ranges

_FORMATS = ("pdf", "svg", "png")


def configure(parser: argparse.ArgumentParser) -> None:
    add_common(parser)
    parser.add_argument("--out", default=".", metavar="DIR", help="default: the current folder")
    parser.add_argument("--format", action="append", choices=_FORMATS, help="default: all three")
    parser.add_argument("--show", action="append", default=[], metavar="STATE", help="on an axis")
    add_ranges(parser, "--within", "the range of this state's axis")
    add_ranges(parser, "--vary", "draw the diagram over this parameter; give it once or twice")
    parser.add_argument("--cycles", action="store_true", help="with one --vary, add the cycles")


def run(arguments: argparse.Namespace) -> str:
    from symbolic_eco.api.figures import View, figures_for, series
    from symbolic_eco.api.models import load
    from symbolic_eco.errors import InputError
    from symbolic_eco.report.canvas import rendered
    from symbolic_eco.report.files import check_folder, write_files

    check_folder(arguments.out)
    values, view = (
        assignments(arguments.set),
        View(arguments.show, ranges(arguments.within, "--within")),
    )
    if arguments.vary:
        from symbolic_eco.api.bifurcations import bifurcations

        options = {"cycles": arguments.cycles, "budget": 0.8 * arguments.budget}
        result = bifurcations(arguments.model, values, vary=ranges(arguments.vary), **options)
        figures = figures_for(result, view)
    elif arguments.cycles:
        raise InputError("--cycles needs a parameter to follow them in: add --vary NAME=LO:HI")
    else:
        model = load(arguments.model).at_values(values)
        figures = series(model, view) if len(model.states) <= 2 else []
        figures = figures_for(model, view) + figures
    files = {
        f"{figure.name}.{kind}": content
        for figure in figures
        for kind, content in rendered(figure.draw, arguments.format or _FORMATS).items()
    }
    paths = [str(path) for path in write_files(arguments.out, files)]
    return json.dumps({"files": paths}, indent=2) if arguments.json else "\n".join(paths)
