"""Shows on standard error what a long command is working on."""

from __future__ import annotations

import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from symbolic_eco.algebra.budget import progress_to

_QUIET_SECONDS = 2.0


@contextmanager
def progress_on_stderr() -> Iterator[None]:
    """One line that rewrites itself on a terminal; a line every few seconds in a log."""
    start = time.monotonic()
    due, width, terminal = start + _QUIET_SECONDS, 0, sys.stderr.isatty()

    def show(label: str) -> None:
        nonlocal due, width
        now = time.monotonic()
        if now < due:
            return
        due = now + (0.2 if terminal else 5.0)
        line = f"[{now - start:.0f} s] {label}"
        if terminal:
            width = shutil.get_terminal_size().columns - 1
            line = f"\r{line[:width]:<{width}}"
        print(line, end="" if terminal else "\n", file=sys.stderr, flush=True)

    try:
        with progress_to(show):
            yield
    finally:
        if width:
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)
