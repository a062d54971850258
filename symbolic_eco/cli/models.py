"""List the built-in studies, or print one to start from."""

from __future__ import annotations

import argparse
import json

from symbolic_eco.cli.options import add_common
from symbolic_eco.errors import InputError, suggestion


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the study to print")
    add_common(parser, model=False)


def run(arguments: argparse.Namespace) -> str:
    from symbolic_eco.api.models import load, models
    from symbolic_eco.library import studies

    if arguments.name is None:
        titles = models()
        if arguments.json:
            listed = [{"name": name, "title": title} for name, title in titles.items()]
            return json.dumps({"models": listed}, indent=2)
        width = max(map(len, titles))
        return "\n".join(f"{name:<{width}}  {title}" for name, title in titles.items())
    files = studies()
    if arguments.name not in files:
        hint = suggestion(arguments.name, files)
        raise InputError(f"no built-in study is called '{arguments.name}'.{hint}")
    text = files[arguments.name].read_text(encoding="utf-8").rstrip("\n")
    if arguments.json:
        return json.dumps({**load(files[arguments.name]).to_json(), "study": text}, indent=2)
    return text
