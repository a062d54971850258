"""The study file: a model and its claims in TOML."""

from __future__ import annotations

import tomllib

from symbolic_eco.errors import InputError
from symbolic_eco.model import ChangeOfVariables, Claim, DeriveOptions, Model


def read_study(text: str) -> Model:
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(str(error)) from None
    claims = [Claim(**claim) for claim in data.pop("claim", [])]
    scaling = ChangeOfVariables(**data.pop("scaling")) if "scaling" in data else None
    options = DeriveOptions(**data.pop("derive", {}))
    return Model(data.pop("equations", {}), claims=claims, scaling=scaling, options=options, **data)
