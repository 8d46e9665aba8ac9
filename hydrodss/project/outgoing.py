"""A plan may be made some days before it begins. Until then, the days are run by the one before it."""

from dataclasses import dataclass, field

from hydrodss.policy.policy import Policy
from hydrodss.project.results import Plan


@dataclass(frozen=True, eq=False)
class Outgoing:
    """The last plan that begins before the live forecast does, with its water values."""

    plan: Plan = field(repr=False)
    policy: Policy = field(repr=False)
