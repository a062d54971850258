"""Time and memory budgets.

A command opens `budget(seconds)`, and runs each step that could take long through `attempt`,
`stream` or `attempt_each`. Steps are module-level functions whose arguments and results pickle.
A step may itself attempt smaller steps.
"""

from __future__ import annotations

import atexit
import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from symbolic_eco.algebra.worker import Worker, forks
from symbolic_eco.errors import InputError, OverBudget

T = TypeVar("T")

DEFAULT_SECONDS = 60.0
_DEFAULT_MEGABYTES = 2048
_POLL_SECONDS = 0.1
_FIRST_PASS_SECONDS = 2.0


class _State(threading.local):
    def __init__(self) -> None:
        self.deadline = math.inf
        self.depth = 0
        self.idle: list[Worker] = []
        self.listener: Callable[[str], None] | None = None


_state = _State()
if hasattr(os, "register_at_fork"):
    # A child owns none of its parent's workers and does not report progress.
    os.register_at_fork(after_in_child=lambda: vars(_state).update(idle=[], listener=None))


@atexit.register
def _dismiss_workers() -> None:
    while _state.idle:
        _state.idle.pop().kill()


@contextmanager
def budget(seconds: float) -> Iterator[None]:
    """Limit the steps inside to `seconds` in all, and to any budget that is open already."""
    if not isinstance(seconds, int | float) or not seconds > 0:
        raise InputError(f"the budget must be a positive number of seconds, not {seconds!r}")
    outer = _state.deadline
    _state.deadline = min(outer, time.monotonic() + seconds)
    _state.depth += 1
    try:
        yield
    finally:
        _state.deadline = outer
        _state.depth -= 1
        # A spawned worker is slow to start, so it stays for the next call.
        if _state.depth == 0 and forks():
            _dismiss_workers()


def remaining() -> float:
    """Seconds left; the default budget if none is open."""
    left = _state.deadline - time.monotonic()
    return DEFAULT_SECONDS if left == math.inf else max(left, 0.0)


@contextmanager
def progress_to(listener: Callable[[str], None]) -> Iterator[None]:
    """Have `listener` told, several times a second, what is being worked on."""
    outer, _state.listener = _state.listener, listener
    try:
        yield
    finally:
        _state.listener = outer


def progress(label: str) -> None:
    if _state.listener is not None:
        _state.listener(label)


def _memory_cap() -> int:
    text = os.environ.get("SYMBOLIC_ECO_MEMORY_MB", str(_DEFAULT_MEGABYTES))
    if not text.isdigit():
        raise InputError(f"SYMBOLIC_ECO_MEMORY_MB must be a whole number, not {text!r}")
    return int(text) * 2**20


def _inherited_memory() -> int:
    """A forked worker is charged with its parent's pages, which are not its doing."""
    import psutil

    return int(psutil.Process().memory_info().rss) if forks() else 0


def _within(seconds: float, generate: Callable[..., Iterator[T]], args: Any) -> Iterator[T]:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 5000))
    _state.deadline, _state.depth = time.monotonic() + seconds, 1
    yield from generate(*args)


def stream(
    label: str, generate: Callable[..., Iterator[T]], *args: Any, seconds: float = math.inf
) -> Iterator[T]:
    """Yield what `generate(*args)` yields in a worker, and raise `OverBudget` if it runs out."""
    seconds = min(seconds, remaining())
    if seconds <= 0:
        raise OverBudget(f"{label}: no time was left")
    cap, next_check = _memory_cap(), time.monotonic() + _POLL_SECONDS
    deadline = time.monotonic() + seconds
    progress(label)
    with budget(remaining() + 1):
        worker = _state.idle.pop() if _state.idle else Worker()
        kind = "item"
        try:
            # Inner steps stop a little early, so that what they finished still arrives.
            worker.submit(_within, seconds - min(0.1 * seconds, 1.0), generate, args)
            while kind in ("item", "waiting"):
                kind, payload = worker.reply(min(_POLL_SECONDS, deadline - time.monotonic()))
                if kind == "item":
                    yield payload
                elif kind == "dead" or isinstance(payload, MemoryError):
                    raise OverBudget(f"{label}: the worker died, probably for lack of memory")
                elif kind == "error":
                    raise payload
                elif kind == "done":
                    return
                if time.monotonic() >= deadline:
                    raise OverBudget(f"{label}: not finished in {seconds:.3g} s")
                if time.monotonic() >= next_check:
                    next_check = time.monotonic() + _POLL_SECONDS
                    progress(label)
                    if worker.memory() - _inherited_memory() > cap:
                        raise OverBudget(f"{label}: needs more than {cap >> 20} MB of memory")
        finally:
            if kind == "done":
                _state.idle.append(worker)
            else:
                worker.kill()


def _once(step: Callable[..., T], args: Any) -> Iterator[T]:
    yield step(*args)


def attempt(label: str, step: Callable[..., T], *args: Any, seconds: float = math.inf) -> T:
    """`step(*args)` in a worker, or `OverBudget`."""
    (result,) = stream(label, _once, step, args, seconds=seconds)
    return result


def attempt_each(
    step: Callable[..., T],
    tasks: Sequence[tuple[str, tuple[Any, ...]]],
    share: float = 1.0,
    retry: Callable[[T], bool] = lambda result: False,
) -> list[T | OverBudget]:
    """Run `step` on each `(label, args)`, in `share` of the time left.

    Every task gets a short turn first, so that a hard one cannot starve the easy ones. Those that
    ran out, or whose result asks for a `retry`, then share the rest.
    """
    results: list[T | OverBudget] = [OverBudget(f"{label}: no time was left") for label, _ in tasks]

    def run(i: int, seconds: float) -> None:
        try:
            results[i] = attempt(tasks[i][0], step, *tasks[i][1], seconds=seconds)
        except OverBudget as error:
            if isinstance(results[i], OverBudget) and seconds > 0:
                results[i] = error

    with budget(max(remaining() * share, 1e-9)):
        for i in range(len(tasks)) if len(tasks) > 1 else ():
            run(i, min(_FIRST_PASS_SECONDS, remaining() / 4))
        again = [i for i, r in enumerate(results) if isinstance(r, OverBudget) or retry(r)]
        for done, i in enumerate(again):
            fair = remaining() / (len(again) - done)
            run(i, max(fair, min(2 * _FIRST_PASS_SECONDS, remaining() / 2)))
    return results
