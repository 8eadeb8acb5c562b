"""What a caller says about a log: the columns that are wanted, and how the file is written."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, NamedTuple, get_args

from horizon_alloc._checks import as_flag, as_list
from horizon_alloc._notes import InputError, phrase

Decimal = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
TimeUnit = Literal["days", "hours", "minutes", "seconds", "ms", "us", "ns"]
Kind = Literal["text", "amount", "time"]  # a reader may convert the last two on the way

_CHOICES = {"decimal": Decimal, "date_order": DateOrder, "time_unit": TimeUnit}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t"}


@dataclass(frozen=True)
class Dialect:
    """How a log's file is written, for the cases in which the file itself does not show it.

    `read_log` works out what it can. Where a file could be read in two ways, it stops and names
    the field that settles it.

    Args:
        encoding: the character encoding of a text file, such as "cp1250".
        delimiter: the character between cells, or "tab", or "spaces" for aligned columns.
        decimal: "point" if 1.234 is a little more than one, and "comma" if it is over a thousand.
        date_order: "dmy", "mdy" or "ymd": the order of day, month and year in 03/04/11.
        sheet: the name of the sheet in a workbook, or of the file in a zip archive.
        header: False if no row names the columns. They are then called "1", "2", and so on.
        time_unit: says that the times are numbers, counted from the start of the log in "days",
            "hours", "minutes", "seconds", "ms", "us" or "ns".

    Examples:
        >>> import horizon_alloc as ha
        >>> orders = {"day": ["03/04/2011"], "value": ["1.250"]}
        >>> german = ha.Dialect(decimal="comma", date_order="dmy")
        >>> log = ha.read_log(
        ...     orders, reward="value", cost=1, time="day", period="month", dialect=german
        ... )
        >>> log.ids, log.rewards.tolist()
        (['2011-04'], [1250.0])
    """

    encoding: str | None = None
    delimiter: str | None = None
    decimal: Decimal | None = None
    date_order: DateOrder | None = None
    sheet: str | None = None
    header: bool = True
    time_unit: TimeUnit | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "header", as_flag(self.header, "header"))
        for name in ("encoding", "delimiter", "sheet", *_CHOICES):
            if not isinstance(value := getattr(self, name), str | None):
                raise ValueError(f"{name} must be text, not {value!r}")
            if name in _CHOICES and value not in (None, *(allowed := get_args(_CHOICES[name]))):
                called = phrase(python=name, command=f"--{name.replace('_', '-')}", config=name)
                raise InputError(called, f" must be one of {', '.join(allowed)}; not {value!r}")
        if self.delimiter is not None:
            delimiter = _DELIMITER_NAMES.get(self.delimiter, self.delimiter)
            if not re.fullmatch(r'[^"\r\n]|spaces', delimiter):
                raise ValueError(
                    f"delimiter must be one character, 'tab' or 'spaces', not {delimiter!r}"
                )
            object.__setattr__(self, "delimiter", delimiter)
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
                b"0000".decode(self.encoding, "ignore")
            except LookupError:
                raise ValueError(f"{self.encoding!r} is not a known encoding") from None


class Wanted(NamedTuple):
    """The names of the columns to read. `amounts` holds the reward, and then the costs."""

    amounts: Sequence[str]
    times: Sequence[str] = ()
    episode: str | None = None
    others: Sequence[str] = ()  # to be read as text

    @classmethod
    def of(cls, reward: Any, cost: Any, time: Any, episode: Any) -> "Wanted":
        """Check the arguments of `read_log`."""
        amounts = [_name(reward, "reward"), *(_name(one, "cost") for one in as_list(cost))]
        times = [_name(one, "time") for one in as_list(time) if one is not None]
        times = list(filter(None, times))
        if len(amounts) < 2:
            raise ValueError("a log needs at least one cost column")
        if len(times) > 2 or len(set(times)) < len(times):
            raise ValueError(f"time is one column, or a date's and a time of day's; not {times}")
        return cls(amounts, times, None if episode is None else _name(episode, "episode") or None)

    def check_unit(self, dialect: Dialect) -> None:
        """Refuse a unit of time that would have no effect."""
        if dialect.time_unit and len(self.times) != 1:
            raise ValueError("a time unit needs one time column")

    def kinds(self) -> list[tuple[str, Kind]]:
        """Return each use of a column."""
        time: Kind = "time" if len(self.times) == 1 else "text"
        uses: list[tuple[str, Kind]] = [(name, "amount") for name in self.amounts]
        uses += [(name, time) for name in self.times]
        uses += [(name, "text") for name in (self.episode, *self.others) if name]
        return uses

    def required(self) -> list[str]:
        """Return the names that the table must have, which are all but the constants."""
        return [name for name, kind in self.kinds() if kind != "amount" or not _is_constant(name)]


def _name(given: Any, role: str) -> str:
    given = given.item() if getattr(given, "shape", None) == () else given
    if isinstance(given, bool) or not isinstance(given, str | Real):
        raise ValueError(
            f"{role} must be a column's name, not a {type(given).__name__}; to read arrays, "
            "pass {name: array} in place of the file"
        )
    return str(given)


def _is_constant(name: str) -> bool:
    plain = re.fullmatch(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", name)
    return bool(plain) and math.isfinite(float(name))
