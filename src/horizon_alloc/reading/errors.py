"""The faults in a file that its callers tell apart."""

from horizon_alloc._notes import InputError


class Slip(InputError):
    """A fault whose message says all that can be done, so that it needs no other way out."""


class MissingColumn(InputError):
    """A wanted `column` is not among those that are `present`."""

    def __init__(self, message: str, column: str, present: list[str]) -> None:
        super().__init__(message)
        self.column, self.present = column, present
