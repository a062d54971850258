"""The options that the commands share."""

from __future__ import annotations

import argparse
from collections.abc import Iterable

from symbolic_eco.errors import InputError
from symbolic_eco.language.typography import plain

# A shell leaves curly quotes in place, and Windows' cmd single ones too.
_QUOTES = " \t\r\n\"'“”„«»"


def add_common(parser: argparse.ArgumentParser, *, model: bool = True, out: bool = False) -> None:
    if model:
        parser.add_argument("model", metavar="MODEL", help="a file, or a built-in study's name")
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="give a parameter a value"
    )
    parser.add_argument(
        "--budget", type=float, default=60.0, metavar="SECONDS", help="time limit (default 60)"
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    if out:
        parser.add_argument("--out", metavar="DIR", help="write the report and figures here")


def assignments(items: Iterable[str], flag: str = "--set") -> dict[str, str]:
    """`NAME=VALUE` options as a mapping."""
    found = {}
    for item in items:
        name, _, value = (part.strip(_QUOTES) for part in plain(item).partition("="))
        if not name or not value:
            raise InputError(f"{flag} {item}: write NAME=VALUE, without spaces")
        if "=" in value:
            raise InputError(f"{flag} {item}: give each name a {flag} of its own")
        found[name] = value
    return found
