"""Notes and errors whose advice is worded for its reader: of Python, of a command, or of a config.

Code never looks into their text. It asks for a note's `kind`, or for an error's class.
"""

import json
from typing import Any, Literal, Self, get_args

Edge = Literal["python", "command", "config"]

#: In Python, these are fields of `Dialect`. Every other option is an argument.
DIALECT = {"encoding", "delimiter", "decimal", "date_order", "sheet", "time_unit"}


class Note(str):
    """Some texts and notes, joined. As a string, it has the wording for Python.

    An f-string or a `+` keeps only that wording, so give each option as a part of its own.

    >>> note = Note("Some are tiny; ", option("drop_strays"), " drops them.", kind="strays")
    >>> note, note.kind
    ('Some are tiny; drop_strays=True drops them.', 'strays')
    >>> worded(note, "command")
    'Some are tiny; --drop-strays drops them.'
    """

    kind: str
    wordings: dict[Edge, str]

    def __new__(cls, *parts: str, kind: str = "") -> Self:
        note = super().__new__(cls, "".join(parts))
        note.kind = kind
        note.wordings = {e: "".join(worded(part, e) for part in parts) for e in get_args(Edge)}
        return note


class InputError(ValueError):
    """Bad input. Its message is made of parts, as a `Note` is."""

    def __init__(self, *parts: str) -> None:
        super().__init__(Note(*parts))


def phrase(*, python: str, command: str, config: str) -> Note:
    """Return words that differ with their reader."""
    note = Note(python)
    note.wordings |= {"command": command, "config": config}
    return note


def option(name: str, value: Any = True) -> Note:
    """Return an option with its value, or only its name if the value is `...`.

    >>> list(option("window", (5, 9)).wordings.values())
    ['window=(5, 9)', '--window 5 9', 'window: [5, 9]']
    >>> list(option("sheet", ...).wordings.values())
    ['Dialect(sheet=...)', '--sheet', 'the key sheet']
    """
    flag = "--" + name.replace("_", "-")
    if value is ...:
        argument, key = f"{name}=...", f"the key {name}"
    else:
        values = value if isinstance(value, tuple) else () if value is True else (value,)
        flag = " ".join([flag, *map(str, values)])
        written = json.dumps(value, default=lambda number: number.item())  # NumPy's numbers
        argument = f"{name}={True if value is True else written}"
        if isinstance(value, tuple):
            argument = f"{name}=({written[1:-1]})"
        key = f"{name}: {value if isinstance(value, str) else written}"
    python = f"Dialect({argument})" if name in DIALECT else argument
    return phrase(python=python, command=flag, config=key)


def see(name: str) -> Note:
    """Return a pointer to an option, in brackets."""
    return Note(" (see ", option(name, ...), ")")


def kind_of(note: str) -> str:
    """Return a note's kind. Plain text, such as a user's own note, has none."""
    return note.kind if isinstance(note, Note) else ""


def message_of(error: BaseException) -> str:
    """Return what an error says, with all its wordings."""
    said = error.args[0] if len(error.args) == 1 else None
    return said if isinstance(said, Note) else str(error)


def worded(note: str, edge: Edge) -> str:
    """Return a note as plain text for one reader."""
    return note.wordings[edge] if isinstance(note, Note) else str(note)
