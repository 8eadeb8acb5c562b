"""Methods of a user's policy that would never be called, and so would fail without a word."""

import difflib
import inspect
import warnings
from collections.abc import Iterable
from itertools import pairwise
from types import FunctionType
from typing import Any

from horizon_alloc.online.own.reach import PACKAGE, instructions, is_users, namespace_of, reach
from horizon_alloc.online.policy import Policy

_OF_POLICY = ("start", "price", "wants", "observe", "respond", "bid", "rebudget")
_OF_RULE = ("start", "update")
_SYNONYMS = ("accept", "accepts", "act", "choose", "decide", "learn", "reset", "step", "update")
_BY_NAME = {"getattr", "methodcaller", "attrgetter"}
HOOKS = (
    "a Policy's hooks are wants(now, resources), which returns True or False; price(now, "
    "resources), which sets resource.price; and start and observe, with the same arguments"
)


def overrides(policy: Policy, hook: str) -> bool:
    method = getattr(policy, hook)
    return getattr(method, "__func__", method) is not getattr(Policy, hook)


def calls_itself(policy: Policy, hook: str) -> bool:
    """Say whether a policy's own code uses a hook, and so perhaps what the hook returns."""
    for function in _functions(policy):
        for (_, first), (operation, second) in pairwise(instructions(function.__code__)):
            owner = first[-1] if isinstance(first, tuple) and first else first
            if operation.startswith("LOAD") and second == hook and owner == "self":
                return True
    return False


def check_hooks(rule: Any) -> None:
    """Refuse a rule with a method that is plainly meant for us to call, and warn if one may be."""
    name, is_policy = type(rule).__name__, isinstance(rule, Policy)
    hooks = _OF_POLICY if is_policy else _OF_RULE
    for hook in _OF_POLICY[:4] * is_policy:
        if not callable(getattr(rule, hook)):
            raise ValueError(f"{name}.{hook} hides the method of that name; {HOOKS}")
    classes = [c for c in type(rule).__mro__[:-1] if not c.__module__.startswith(f"{PACKAGE}.")]
    in_use = [getattr(getattr(rule, hook, None), "__func__", None) for hook in hooks]
    methods = [
        (kind, key, function)
        for kind in classes
        for key, value in vars(kind).items()
        if isinstance(function := getattr(value, "__func__", value), FunctionType)
        and function not in in_use
        and (key == "__call__" or not key.startswith("__"))
        and key not in (*hooks, "copy", "to_dict", "restore", "divergence")
    ]
    own = [f for kind in classes for f in vars(kind).values() if isinstance(f, FunctionType)]
    named = _names_in_use(own, methods)
    if not (unused := [method for method in methods if method[1] not in named]):
        return
    held = _held(rule, [function for _, _, function in unused])
    named = _names_in_use([*own, *_functions(rule)], methods, held)
    # With no hook that decides, and no code that sets a price, it is first come, first served.
    decides = not is_policy or "price" in named
    decides = decides or any(overrides(rule, hook) for hook in ("wants", "respond", "bid"))
    for kind, key, function in unused:
        if key in named or (decides and (key == "__call__" or named & _BY_NAME)):
            continue
        arguments = [p for p in inspect.signature(function).parameters if p != "self"]
        misspelt = _is_misspelt(kind, key, arguments, hooks)
        as_a_hook = _has_a_hooks_arguments(kind, key, arguments, hooks)
        known = HOOKS if is_policy else "a price rule has start and update; for more, use Policy"
        message = f"nothing calls {kind.__name__}.{key}, so rename or remove it; {known}"
        # A policy that works may have a method for its owner's own use, so that is not refused.
        watches = is_policy and overrides(rule, "observe") and key not in _SYNONYMS
        watches = watches and arguments[:1] != ["now"]
        if misspelt or (arguments and not (decides or watches)):
            raise ValueError(message)
        if as_a_hook or (arguments and not decides):
            warnings.warn(message, stacklevel=2)


def _is_misspelt(kind: type, name: str, arguments: list[str], hooks: tuple[str, ...]) -> bool:
    missing = {*_OF_POLICY[:4], *hooks} - {hook for hook in hooks if hook in vars(kind)}
    near = difflib.get_close_matches(name.lower(), missing, cutoff=0.8)
    synonym = name in _SYNONYMS and _has_a_hooks_arguments(kind, name, arguments, hooks)
    return synonym or (bool(near) and len(arguments) == 2)


def _has_a_hooks_arguments(
    kind: type, name: str, arguments: list[str], hooks: tuple[str, ...]
) -> bool:
    if any(hook in name and hook in vars(kind) for hook in hooks):  # as wants_old beside wants
        return False
    return len(arguments) == 2 and arguments[0] in ("now", "prices")


def _functions(rule: Any) -> list[FunctionType]:
    """Return the user's functions that a rule can get at."""
    found = (part.item for part in reach(rule, code=True))
    return [item for item in found if type(item) is FunctionType and is_users(item)]


def _names(functions: Iterable[FunctionType]) -> set[str]:
    """Return every attribute and global variable that some functions mention."""
    listed = (one for function in functions for one in instructions(function.__code__))
    kinds = "_ATTR", "_METHOD", "_GLOBAL"
    return {name for operation, name in listed if operation.endswith(kinds)}


def _names_in_use(
    functions: list[FunctionType], methods: list[Any], held: Iterable[str] = ()
) -> set[str]:
    """As `_names`, but what a method mentions counts only once something may call that method."""
    idle = {function: key for _, key, function in methods if key != "__call__"}
    named = {*held, *_names(function for function in functions if function not in idle)}
    while called := [function for function, key in idle.items() if named & {key, *_BY_NAME}]:
        named |= _names(called)
        idle = {function: key for function, key in idle.items() if function not in called}
    return named


def _held(rule: Any, functions: list[FunctionType]) -> set[str]:
    """Return the names of those functions that a rule or its class keeps as data, as in a table."""
    tables = [v for v in vars(type(rule)).values() if isinstance(v, dict | list | tuple)]
    held = {id(part.item) for part in reach([namespace_of(rule), tables])}
    return {function.__name__ for function in functions if id(function) in held}
