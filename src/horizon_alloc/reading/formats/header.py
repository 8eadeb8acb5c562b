"""Finding where a table starts, how its lines are split, and which columns are wanted."""

import csv
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from horizon_alloc._notes import InputError, Note, phrase, see
from horizon_alloc.reading.errors import MissingColumn, Slip
from horizon_alloc.reading.formats import source
from horizon_alloc.reading.options import Dialect, Wanted

DELIMITERS = ",;\t|"
PREAMBLE = 100  # the header is looked for in this many lines

#: What a cell can be in columns that are aligned with spaces. Each name stands for a delimiter.
ALIGNED = {
    "moments": re.compile(
        r'"[^"]*"|\S*\d \d?\d:\d\d\S*(?: [AP]M\b)?|\S+'
    ),  # words, or date and time
    "words": re.compile(r'"[^"]*"|\S+'),
    "phrases": re.compile(r"\S+(?: \S+)*"),
}

_AMOUNT = re.compile(r"\W*\d[\d.,\s]*(?:[eE][+-]?\d+)?\W*")
RULE = re.compile(r"(?=.*[-=]{3})[-=+|:,;\s]+|```\s*")  # as Markdown and SQL clients draw them

_NO_HEADER = Note(
    "; add ",
    phrase(python="Dialect(header=False)", command="--no-header", config="no_header: true"),
    ", and name the columns by position, as in ",
    phrase(python='reward="2"', command="--reward 2", config='reward: "2"'),
)


class Header(NamedTuple):
    """Where a table starts, and how its text is split."""

    encoding: str
    delimiter: str
    line: int  # the last line above the rows, or 0 if there is none
    names: list[str]
    quotes: bool = True  # whether a quoted cell may hold a delimiter or a line end
    edges: Sequence[int] = ()  # where each column ends, if only that tells cells from words


def simplify(name: str) -> str:
    """Return a column name without its letter case, spaces, hyphens and underscores."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"^#(?=.)|[\s_\-\u200b\ufeff]+", "", plain)


def cells_of(line: str, delimiter: str) -> list[str]:
    """Return the trimmed cells of one line."""
    if delimiter in ALIGNED:
        return [cell.strip('"') for cell in ALIGNED[delimiter].findall(line)]
    try:
        reader = csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != " ")
        return [cell.strip() for cell in next(reader, [])]
    except csv.Error:
        return []


def split(line: str, delimiter: str) -> list[str]:
    """Return the trimmed cells of one line, without empty ones at its end."""
    cells = cells_of(line, delimiter)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def by_position(width: int, wanted: Wanted) -> list[str]:
    """Return the names of the columns in a table that has no header."""
    names = [str(place + 1) for place in range(width)]
    for name in wanted.amounts:
        if name.isdigit() and name not in names:
            raise MissingColumn(
                f"there is no column {name!r}; with no header, the columns are 1 to {width}, and a "
                f"constant is written {name}.0",
                name,
                names,
            )
    return names


def locate(wanted: Wanted, present: list[str]) -> dict[str, int]:
    """Return the place of each wanted column. A constant that names no column has none."""
    source.check_columns(len(present))
    places, required, alike = {}, set(wanted.required()), defaultdict(list)
    for place, other in enumerate(present):
        alike[simplify(other)].append(place)
    for name, _ in wanted.kinds():
        matches = [i for i in alike[simplify(name)] if present[i] == name]
        if not matches and name in required:
            matches = alike[simplify(name)]
            if not matches:
                raise MissingColumn(
                    f"there is no column {name!r}; the columns are {source.listing(present)}",
                    name,
                    present,
                )
        if len(matches) > 1:
            numbers = " and ".join(str(index + 1) for index in matches)
            raise ValueError(f"columns {numbers} are both named {name!r}; rename one of them")
        if matches:
            places[name] = matches[0]
    return places


def refuse_lists(wanted: Wanted, lists: Iterable[str]) -> None:
    """Refuse a wanted column that holds a list in each row, or lies inside one."""
    for outer in lists:
        for name in wanted.required():
            if f"{name}.".startswith(f"{outer}."):
                raise ValueError(f"{outer!r} is a list, so {name!r} has no single value in a row")


def shortfall(wanted: Wanted, names: Iterable[str]) -> int:
    """Return how many of the required columns are not among some names."""
    return len(set(map(simplify, wanted.required())) - set(map(simplify, names)))


def header_row(rows: Sequence[list[str]], wanted: Wanted) -> int:
    """Return the index of the header among a table's first rows, or say why none is one."""
    missing = [shortfall(wanted, row) for row in rows]
    if min(missing) < shortfall(wanted, []):
        best = [index for index, count in enumerate(missing) if count == min(missing)]
        # A title may be a column's name too, but a header has data under it.
        index = next((i for i in best if _starts_data(rows[i + 1 :])), best[0])
        for place in list(locate(wanted, rows[index]).values())[:1]:
            for number, row in enumerate(rows[:index], start=1):
                if len(row) == len(rows[index]) and _AMOUNT.fullmatch(row[place]):
                    raise ValueError(
                        f"row {number} looks like data, above the header on row {index + 1}"
                    )
        return index
    filled = [sum(map(bool, row)) for row in rows]
    usual = Counter(filter(None, filled)).most_common(1)[0][0]
    index = next(i for i, count in enumerate(filled) if count >= usual)
    named = all(name in rows[index] for name, _ in wanted.kinds())
    if not named and any(map(_AMOUNT.fullmatch, rows[index])):
        raise InputError(
            f"it has no header, since row {index + 1} is data ({source.listing(rows[index][:5])})",
            _NO_HEADER,
        )
    locate(wanted, rows[index])
    return index


def _starts_data(rows: Sequence[list[str]]) -> bool:
    texts = ("".join(row) for row in rows)
    return bool(re.search(r"\d", next((text for text in texts if re.search(r"\w", text)), "")))


def find_header(
    raw: bytes, wanted: Wanted, dialect: Dialect, notes: list[str], *, whole: bool = True
) -> Header:
    """Return the header of a text file, in the first encoding that spells the wanted names."""
    tried = []
    for encoding in source.encodings(raw, dialect.encoding, whole=whole):
        top = list(islice(source.lines(raw, encoding), PREAMBLE))
        for text in (text for text in top if len(text) > source.MAX_COLUMNS):
            source.check_columns(_most_cells(text))
        missing, delimiter = _choose_delimiter(top, wanted, dialect)
        tried.append((missing, encoding, delimiter, top))
        if not missing:
            break
    _, encoding, delimiter, top = min(tried, key=lambda attempt: attempt[0])
    if encoding in source.CODE_PAGES and not dialect.encoding:
        notes.append(
            Note(f"The file is not UTF-8 and was read as {encoding}", see("encoding"), ".")
        )
    rows = [split(line.lstrip("#") if delimiter in ALIGNED else line, delimiter) for line in top]
    if not any(rows):
        raise Slip("it is empty")
    if not dialect.header:
        names = by_position(_usual_width(top, delimiter)[1], wanted)
        locate(wanted, names)
        return Header(encoding, delimiter, 0, names)
    index = header_row(rows, wanted)
    if index:
        notes.append(f"The header is on line {index + 1}; what is above it was not read.")
    line = index + 1 + any(map(RULE.fullmatch, top[index + 1 : index + 2]))
    header = Header(encoding, delimiter, line, rows[index])
    return _fit_to_rows(header, top[index], [row for row in top[line:] if row.strip()], notes)


def _most_cells(line: str) -> int:
    """Return how many cells a line could have, without splitting it."""
    bare = re.sub(r'"[^"]*"', "", line)
    return 1 + (
        max(map(bare.count, DELIMITERS)) or len(bare.split(maxsplit=source.MAX_COLUMNS)) - 1
    )


def _choose_delimiter(top: list[str], wanted: Wanted, dialect: Dialect) -> tuple[int, str]:
    """Go by the wanted names, and then by regularity. Also return how many names are missing."""
    options = [*DELIMITERS[::-1], *ALIGNED]  # a comma is the likeliest to be inside a cell
    if dialect.delimiter:
        options = list(ALIGNED) if dialect.delimiter == "spaces" else [dialect.delimiter]
    needed = shortfall(wanted, []) if dialect.header else 0
    for delimiter in options if needed and top else []:  # the usual case is settled at once
        names = split(top[0], delimiter)
        if delimiter not in ALIGNED and len(names) > 1 and not shortfall(wanted, names):
            return 0, delimiter

    def rank(delimiter: str) -> tuple[int, bool, int]:
        count, width = _usual_width(top, delimiter)
        rows = [split(line, delimiter) for line in top] if needed else []
        if delimiter in ALIGNED:  # a title has spaces too, and may mention the columns
            rows = [row for row in rows if abs(len(row) - width) <= 1 or dialect.delimiter]
        missing = min((shortfall(wanted, row) for row in rows), default=needed)
        return missing, delimiter in ALIGNED and missing < needed, -count * (width > 1)

    ranks = {delimiter: rank(delimiter) for delimiter in options}
    best = min(options, key=ranks.__getitem__)
    # With one column, no delimiter shows. A comma then leaves points to mean what they say.
    lone = not ranks[best][2] and ranks.get(",") == ranks[best]
    return ranks[best][0], "," if lone else best


def _usual_width(lines: list[str], delimiter: str) -> tuple[int, int]:
    """Return how many lines have the commonest number of cells, and that number."""
    widths = Counter(len(cells_of(line, delimiter)) for line in lines if line.strip())
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def cut_at(line: str, edges: Sequence[int]) -> list[str] | None:
    """Return a line's cells, if one of them ends at each edge, and nothing lies beyond."""
    line = line.rstrip()
    if len(line) != edges[-1] or any(line[e - 1] == " " or line[e] != " " for e in edges[:-1]):
        return None
    return [line[start:stop].strip() for start, stop in pairwise([0, *edges])]


def _right_edges(names: list[str], titles: str, lines: list[str]) -> list[int]:
    """Return where the titles end, if every cell ends there too, as pandas and R print them."""
    edges = [0]
    for name in names:
        edges.append(titles.find(name, edges[-1]) + len(name))
    return edges[1:] if all(cut_at(line, edges[1:]) for line in lines) else []


def _fit_to_rows(header: Header, titles: str, lines: list[str], notes: list[str]) -> Header:
    """Choose how aligned rows are split, and allow for the untitled row names of R and pandas."""
    aligned = header.delimiter in ALIGNED
    options = list(ALIGNED) if aligned else [header.delimiter]
    rows = {delimiter: [split(line, delimiter) for line in lines] for delimiter in options}

    def best_fit(width: int) -> tuple[int, str]:
        fits = {delimiter: sum(len(row) == width for row in rows[delimiter]) for delimiter in rows}
        return max(fits.values()), max(options, key=fits.__getitem__)

    (fitting, plain), (longer, named) = (best_fit(len(header.names) + more) for more in (0, 1))
    firsts = {row[0] for row in rows[named] if row}
    if lines and longer == len(firsts) == len(lines):
        margin = len(titles) - len(titles.lstrip(" "))
        in_margin = aligned and all(re.match(r" *\S+ ", line[:margin]) for line in lines)
        quoted = all(line.startswith('"') for line in lines)
        # Between commas, one cell too many is more likely a decimal comma.
        numbered = named != "," and all(map(str.isdigit, firsts))
        if in_margin or (not fitting and (quoted or numbered)):
            notes.append("The rows have one more cell than the header; the first is a row's name.")
            return header._replace(delimiter=named, names=["", *header.names])
    if aligned and (edges := _right_edges(header.names, titles, lines)):
        if len(lines) > 1 and all(line.startswith(f"{n} ") for n, line in enumerate(lines)):
            return header._replace(delimiter=named, names=["", *header.names], edges=edges)
        if fitting < len(lines):
            return header._replace(delimiter=plain, edges=edges)
    if aligned and split(titles, "phrases") == header.names:
        # Otherwise "Route 66" and then an empty cell would pass for two cells.
        spacious = 2 * sum(len(row) == len(header.names) for row in rows["phrases"]) > len(lines)
        plain = "phrases" if spacious else plain
    return header._replace(delimiter=plain if fitting else header.delimiter)
