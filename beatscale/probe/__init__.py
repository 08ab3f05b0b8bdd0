"""The resource probe: which detector to run, for this music on this machine within the budgets."""

from .choice import Plan
from .costs import Estimate

__all__ = ["Estimate", "Plan"]
