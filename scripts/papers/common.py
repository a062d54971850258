"""What the documents share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

BUDGET = 1200


def run(command: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """The result of a command, if a document may state it."""
    result = command(*args, budget=BUDGET, **options)
    if result.exit_status:
        raise RuntimeError(f"not finished, or not proved: {result.title}")
    return result
