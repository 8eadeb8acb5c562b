"""Time zones that are given by name, such as EST or Europe/Paris."""

import polars as pl

from horizon_alloc._periods import HOUR
from horizon_alloc.reading.table import Column

_AMERICAN = {"EDT": -4, "EST": -5, "CDT": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8}
#: Hours ahead of UTC, for the names that have one usual meaning.
_HOURS = _AMERICAN | {
    **{"AKDT": -8, "AKST": -9, "HST": -10, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1},
    **{"MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "SAST": 2, "HKT": 8, "SGT": 8, "AWST": 8},
    **{"JST": 9, "KST": 9, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11},
    **{"NZST": 12, "NZDT": 13},
    **{
        f"{region} {season} Time": -5 - west + summer
        for west, region in enumerate(("Eastern", "Central", "Mountain", "Pacific"))
        for summer, season in enumerate(("Standard", "Daylight"))
    },
}


def named_offsets(
    column: Column, clock: pl.Series, offsets: pl.Series, zones: pl.Series, notes: list[str]
) -> pl.Series:
    """Fill in the offsets that only a zone's name gives. All stay null if that one is unknown."""
    names, written = zones.filter(offsets.is_null()).unique().sort().to_list(), offsets.drop_nulls()
    hours = dict(_HOURS)
    if set(names) & set(_AMERICAN):  # CST is China's too, and BST is Bangladesh's
        hours["CST"] = -6
    if len(written) and not written.abs().sum():
        hours["BST"] = 1
    for name in names:
        here = (zones == name).fill_null(False) & offsets.is_null()
        if name in hours:
            ahead = pl.Series([int(hours[name] * HOUR)])
        elif "/" in name:
            ahead = _by_the_rules(column, clock, name, here)
        elif here.all():
            notes.append(f"The zone {name} is not known for sure, so times are kept as written.")
            break
        else:
            column.refuse(here, "names a zone that is not known for sure; write an offset instead")
        offsets = ahead.zip_with(here, offsets)
    return offsets


def _by_the_rules(column: Column, clock: pl.Series, zone: str, here: pl.Series) -> pl.Series:
    """Of an hour that the end of summer time repeats, the first is taken."""
    moments = clock.cast(pl.Datetime("us"))
    try:
        placed = moments.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null")
    except pl.exceptions.PolarsError:
        raise ValueError(f"{column.cite(here)} names a zone that is not known") from None
    column.refuse(here & placed.is_null(), "is a time that the clocks skipped", skippable=True)
    return clock - placed.to_physical()
