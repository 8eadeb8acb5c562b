"""An allocator's locks, and what becomes of them in a signal handler or after a fork."""

import os
import warnings
from threading import RLock
from typing import Any
from weakref import WeakSet


class Locks:
    """`state` guards every call. `saving` keeps a slow save from overwriting a later one."""

    def __init__(self) -> None:
        self.state: Any = RLock()  # a user's request or rule may read the allocator as it decides
        self.saving: Any = RLock()
        _ALL.add(self)

    def refuse_to_interrupt(self, *, saving: bool = False) -> None:
        """Only a signal handler, or a user's rule, can arrive while its own thread has a lock."""
        # Unlike a flag of our own, this is true from the very moment that the lock is taken.
        if self.state._is_owned() or (saving and self.saving._is_owned()):
            raise RuntimeError(
                "the allocator is in the middle of another call, so its state is not whole; in a "
                "signal handler, set a flag, and save once that call has returned"
            )


class _Inherited:
    """Stands in for the lock in a forked child, and warns when it is first taken."""

    def __init__(self, owner: Locks) -> None:
        self._owner, self._lock = owner, RLock()

    def acquire(self) -> None:
        if self._owner.state is self:
            self._owner.state = self._lock
            warnings.warn(
                "this allocator was copied by a fork, so each process would spend the whole "
                "budget; keep it in one process, and let the workers call it there",
                RuntimeWarning,
                stacklevel=3,
            )
        self._lock.acquire()

    def release(self, *_: object) -> None:
        self._lock.release()

    def _is_owned(self) -> bool:
        return False

    __enter__, __exit__ = acquire, release


def _after_fork() -> None:
    """The thread that held a lock does not exist in the child, and would never release it."""
    for locks in list(_ALL):
        locks.state, locks.saving = _Inherited(locks), RLock()


_ALL: WeakSet[Locks] = WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
