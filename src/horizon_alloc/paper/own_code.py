"""A user's own code in a study, which a setting names as FILE.py:NAME.

Checking a config never runs that code. Only the job that computes a table does.

Each case has its own load of the user's modules, and each run its own random numbers. State that
outlives a run cannot be prevented, so runs are played again to see that it changes nothing.
"""

import re
import traceback
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

if TYPE_CHECKING:
    from horizon_alloc.paper.own_modules import Modules

T = TypeVar("T")
#: Takes what a setting names, a run, and the objects that last as long as the modules do.
Action = Callable[[Any, int, Container[Any]], T]

_sources: dict[str, bytes] = {}


class UserCodeError(ValueError):
    """The user's code has failed. Any exception that it raised is the `__cause__`."""


def files_loaded() -> dict[str, bytes]:
    """Return the source of each file of the user's as it was run, by its absolute path."""
    return dict(_sources)


def forget() -> None:
    """Read the user's files anew from here on, so that a notebook sees each edit."""
    _sources.clear()


def file_of(value: str | None) -> str | None:
    """Return the file, if a setting has the form FILE.py:NAME."""
    found = re.fullmatch(r"(.+\.py):[^\W\d]\w*", value or "", re.DOTALL)
    return found[1] if found else None


def or_code(*built_in: str) -> Callable[[str], str]:
    """Return a check that a setting is one of some words, or names the user's code."""

    def check(value: str) -> str:
        if value not in built_in and not file_of(value):
            choices = ", ".join(map(repr, built_in)) + " or " * bool(built_in)
            raise ValueError(f"it should be {choices}FILE.py:NAME, not {value!r}")
        return value

    return check


class Code:
    """What a setting names, in one case.

    Args:
        value: the setting, as FILE.py:NAME.
        path: where the file was found.
        seed: the study's.
        loads: the case's modules so far, by folder. Its settings share them.
    """

    def __init__(self, value: str, path: Path, seed: int, loads: "dict[Path, Modules]") -> None:
        from horizon_alloc.paper.own_modules import Modules  # most studies do without it

        self.value, self._path = value, path.resolve()
        if (folder := self._path.parent) not in loads:
            loads[folder] = Modules(folder, seed, _sources)
        self.modules = loads[folder]

    @contextmanager
    def named(self) -> Iterator[Any]:
        """Yield the thing itself. Any error inside the block says where in the user's code."""
        name = self.value.rpartition(":")[2]
        with explained(self.value), self.modules.active():
            module = self.modules.load(self._path)
            if not hasattr(module, name):
                raise ValueError(f"the file defines no {name}")
            yield getattr(module, name)

    def each(self, action: Action[T], runs: Sequence[int], purpose: str) -> list[T]:
        """Return an action's answer for each run, as arrays that the other runs do not affect.

        If the modules are as they were loaded, two runs are played again. Otherwise all are, in
        reverse order and in a new load. `purpose` keeps the random numbers from other uses'.
        """
        answers = self._answers(action, runs, purpose)
        if leaked := self.modules.as_loaded.changed():
            twin, again = (
                Code(self.value, self._path, self.modules.seed, {}),
                range(len(runs))[::-1],
            )
        else:
            twin, again = self, range(0, len(runs), max(len(runs) - 1, 1))
        with suppress(UserCodeError):
            repeated = twin._answers(action, [runs[index] for index in again], purpose)
            if all(map(_same, repeated, (answers[index] for index in again))):
                return answers
        if leaked:
            cause = f"It keeps state in {', '.join(leaked[:4])}; keep state on the policy itself"
        else:
            cause = "It may keep state outside the policy, or use the clock; draw from rng"
        raise UserCodeError(
            f"{self.value}: the same run, played twice, gave two results, so the table would "
            f"depend on the order of the runs. {cause}"
        )

    def _answers(self, action: Action[T], runs: Sequence[int], purpose: str) -> list[T]:
        answers = []
        with self.named() as named:
            for run in runs:
                self.modules.dice.roll((self.modules.seed, int(run), purpose))
                answers.append(action(named, run, self.modules.as_loaded))
        return answers


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    return bool(np.array_equal(one, other))


@contextmanager
def explained(value: str) -> Iterator[None]:
    """Put the setting before an error, or the innermost line of the user's code that it passed."""
    try:
        yield
    except UserCodeError:
        raise
    except (Exception, SystemExit) as error:
        places = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
        cause = str(error)
        if isinstance(error, SyntaxError):
            places, cause = [*places, (error.filename or "", error.lineno)], error.msg
        for file, line in reversed(places):
            if str(Path(file).resolve()) in _sources:
                raise UserCodeError(
                    f"{file}, line {line}: {type(error).__name__}: {cause}"
                ) from error
        raise UserCodeError(f"{value}: {cause}") from error


def using(value: str, path: Path) -> Any:
    """Return a context that yields what a setting names, from a load of its own."""
    return Code(value, path, 0, {}).named()
