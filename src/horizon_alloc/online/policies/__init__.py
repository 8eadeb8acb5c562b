"""The price rules and policies. The core reaches them through this module alone.

mirror.py     the paper's: Euclidean and Entropy, and a user's own mirror descent
adaptive.py   ours, the default for a plan
learned/      ours, which needs no plan
floor.py      ours, which keeps a ratio under another policy
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, cast

from horizon_alloc._jit import flat
from horizon_alloc.online.checked_policy import CheckedPolicy
from horizon_alloc.online.own.copies import UNCOPYABLE, copy_of
from horizon_alloc.online.own.hooks import check_hooks
from horizon_alloc.online.own.reach import is_ours
from horizon_alloc.online.policies.mirror import MirrorRule, OwnRulePolicy
from horizon_alloc.online.policy import Policy
from horizon_alloc.online.rule import BuiltInRule

Rule = BuiltInRule | MirrorRule | Policy

#: Each built-in rule's name in a saved allocator, and its module. One is loaded only when it is
#: used, so an edit to it reruns no figure that does without it.
_SAVED = {
    "euclidean": "mirror",
    "entropy": "mirror",
    "adaptive": "adaptive",
    "learned": "learned.settings",
}


def built_in(name: str, **settings: Any) -> Rule:
    """Return a rule from its saved name and settings."""
    rule: Rule = getattr(import_module(f"{__name__}.{_SAVED[name]}"), name.title())(**settings)
    return rule


def default_rule() -> Rule:
    return built_in("adaptive")


def saved_name(rule: Rule) -> str | None:
    """Return None for a user's own rule, which includes a subclass of one of ours."""
    name = type(rule).__name__.lower()
    return name if type(rule).__module__ == f"{__name__}.{_SAVED.get(name)}" else None


def copy_for_use(policy: Policy, *, share_generators: bool = True, offline: bool = False) -> Policy:
    """Return a copy of a user's policy, by its own `copy` if it has one. See `copy_of`."""
    try:
        if type(policy).copy is not Policy.copy:
            return policy.copy()
        return copy_of(policy, share_generators=share_generators, offline=offline)
    except UNCOPYABLE as error:
        raise ValueError(
            f"{type(policy).__name__} cannot be copied ({error}); give it a copy method"
        ) from None


def policy_for(rule: Any, copy: Callable[[Policy], Policy] = copy_for_use) -> Policy:
    """Return a new policy for whatever a user may pass as a rule."""
    if isinstance(rule, Policy | BuiltInRule) and not is_ours(rule):
        check_hooks(rule)
    if isinstance(rule, Policy):
        policy = copy(rule)
        return policy if flat.can_compile(rule) else cast(Policy, CheckedPolicy(policy))
    if isinstance(rule, BuiltInRule):
        return rule._policy()
    if isinstance(rule, type) or not (hasattr(rule, "start") and hasattr(rule, "update")):
        raise ValueError(
            "rule must be Adaptive(), Euclidean(step), Entropy(step), an instance of a Policy, or "
            f"an object with start and update methods; not {rule!r}"
        )
    check_hooks(rule)
    return OwnRulePolicy(rule)
