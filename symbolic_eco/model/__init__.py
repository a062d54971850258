"""The model: states, rates, parameters, assumptions and values. Immutable."""

from symbolic_eco.model.model import Model
from symbolic_eco.model.study import ChangeOfVariables, Claim, DeriveOptions

__all__ = ["ChangeOfVariables", "Claim", "DeriveOptions", "Model"]
