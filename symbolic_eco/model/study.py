"""What a study holds beside its equations. All of it is text until a command needs it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Claim:
    """`given` implies `then`.

    With `scaled` it speaks of the scaled system. `set` fixes parameters for this claim alone.
    `dulac`, `lyapunov` and `weights` are certificates to try before any search.
    """

    then: str
    given: str = ""
    name: str = ""
    note: str = ""
    scaled: bool = False
    set: Mapping[str, str] = field(default_factory=dict)
    dulac: str = ""
    lyapunov: str = ""
    weights: str = ""


@dataclass(frozen=True)
class ChangeOfVariables:
    """New states, new time and groups, each as an expression in the old names.

    `time` is the factor in `new time = time * t`.
    """

    states: Mapping[str, str]
    time: str = "1"
    groups: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class DeriveOptions:
    """The options that `derive` uses when the caller gives none. `pin` is `STATE=NAME`."""

    scale: bool = False
    keep: str = ""
    pin: str = ""
