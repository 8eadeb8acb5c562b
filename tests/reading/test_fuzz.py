"""Seeded fuzzing of the parsers: the right answer or a ValueError, and nothing else.

HORIZON_ALLOC_FUZZ=20 makes each test twenty times as long.
"""

import csv
import io
import os
import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from random import Random

import pytest
from test_formats import COLUMNS, FILES

import horizon_alloc as ha
from horizon_alloc.planning.inputs import Window
from horizon_alloc.reading.forecast import read_forecast

ROUNDS = int(os.environ.get("HORIZON_ALLOC_FUZZ", "1"))
ODD = [
    *"0019.,,-+eE%$€() ':/TZ\"\t\r\n;|#{[\0\u0663\u00b2\uff11\u00a0",
    "PM",
    "Mar",
    "inf",
    "9" * 25,
    "Total",
]


def randoms(count):
    return map(Random, range(count * ROUNDS))


def mutated(text, random):
    for _ in range(random.randint(1, 3)):
        place = random.randint(0, len(text))
        text = text[:place] + random.choice(["", *ODD]) + text[place + random.randint(0, 2) :]
    return text


def spelled(value, random, mark):
    """Write an amount in one of the ways that people do."""
    group = random.choice(["", "", " ", "'", "." if mark == "," else ","])
    digits = f"{value:,f}".translate(str.maketrans({",": group, ".": mark}))
    return random.choice(["{}", "{}", " {} ", "+{}", "€{}", "{} €"]).format(digits)


def test_numbers_as_people_write_them():
    refused = 0
    for random in randoms(150):
        mark, places = random.choice(".,"), random.randint(0, 4)
        values = [
            Decimal(random.randrange(10 ** random.randint(1, 9))).scaleb(-places) for _ in range(3)
        ]
        table = {"v": [spelled(value, random, mark) for value in values]}
        dialect = ha.Dialect(decimal="point" if mark == "." else "comma")
        right = list(map(float, values))
        assert ha.read_log(table, reward="v", cost=1, dialect=dialect).rewards.tolist() == right
        try:
            log = ha.read_log(table, reward="v", cost=1)
        except ValueError as error:
            refused += 1
            assert "Dialect(decimal=" in str(error)
        else:
            assert log.rewards.tolist() == right or "Dialect(decimal=" in "".join(log.notes), table
    assert refused < 30 * ROUNDS


def test_a_damaged_number_is_never_another_number():
    """Whatever is accepted must be what Python makes of the cell, less its signs and grouping."""
    for random in randoms(10):
        cells = [
            "1",
            *(mutated(spelled(Decimal("12345.5"), random, "."), random) for _ in range(200)),
        ]
        cells = [cell for cell in cells if not re.search(r"\$|[A-Z]€|[eE].*[0-9]{3}", cell)]
        cells = [cell for cell in cells if not re.search(r",(?![0-9]{3}\b)|\.[0-9]{3}(\.|,)", cell)]
        # Where a comma cannot mark thousands, it contradicts the dialect and stops the reading.
        cells = [cell for cell in cells if not re.search(r"([0-9]{4}|\b0[0-9]*|^\W*),", cell)]
        table = {"v": cells, "row": range(len(cells))}
        point = ha.Dialect(decimal="point")
        log = ha.read_log(table, reward="v", cost="row", skip_invalid=True, dialect=point)
        assert 10 < len(log.rewards) < len(cells)
        for value, (row,) in zip(log.rewards, log.costs, strict=True):
            cell = cells[int(row)]
            plain = float(re.sub(r"[\s,'€%\0]", "", cell))
            assert value == pytest.approx(plain / 100 if "%" in cell else plain, rel=1e-15), cell


DATES = {
    "ymd": ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%y-%m-%d", "%Y.%m.%d."],
    "dmy": ["%d/%m/%Y", "%d.%m.%Y", "%d.%m.%y", "%d %b %Y", "%a, %d %B %Y", "%d-%b-%y"],
    "mdy": ["%m/%d/%Y", "%m-%d-%y", "%b %d, %Y", "%A %B %d %Y"],
}
CLOCKS = ["", " %H:%M", "T%H:%M:%S", " %I:%M:%S %p", " %H:%M:%S.%f", " %H:%M:%S%z", " %H:%M %z"]


def random_times(random):
    order = random.choice(list(DATES))
    layout = random.choice(DATES[order]) + random.choice(CLOCKS)
    zone = timezone(timedelta(minutes=30 * random.randint(-20, 24)))
    start, days = datetime(random.randint(1995, 2030), 1, 1, tzinfo=zone), random.choice([3, 400])
    texts = [(start + timedelta(random.uniform(0, days))).strftime(layout) for _ in range(4)]
    moments = [datetime.strptime(text, layout) for text in texts]
    return (
        texts,
        order,
        sorted(t.replace(tzinfo=None) - (t.utcoffset() or timedelta()) for t in moments),
    )


def test_times_against_strptime():
    for random in randoms(120):
        texts, order, right = random_times(random)
        columns = {"reward": 1, "cost": 1, "time": "t", "period": "day"}
        log = ha.read_log({"t": texts}, **columns, dialect=ha.Dialect(date_order=order))
        assert log.times.tolist() == right, texts
        try:
            log = ha.read_log({"t": texts}, **columns)
        except ValueError as error:
            assert "Dialect(date_order=" in str(error)
        else:
            assert log.times.tolist() == right or "Dialect(date_order=" in "".join(log.notes), texts


def test_damaged_times():
    numbers = ["1710406800", "45365.375", "20240314090000", "1710406800123456789", "17"]
    for random in randoms(200):
        texts = random.choice([random_times(random)[0], [random.choice(numbers)] * 4])
        for place in random.sample(range(4), random.choice([1, 1, 4])):
            texts[place] = mutated(texts[place], random)
        options = {
            "period": random.choice([None, "6h", "year"]),
            "skip_invalid": random.random() < 0.7,
            "dialect": ha.Dialect(time_unit=random.choice([None, None, None, "days", "ns"])),
        }
        with suppress(ValueError):
            log = ha.read_log({"t": texts}, reward=1, cost=1, time="t", **options)
            assert len(log.rewards) == 4 or "Skipped" in log.notes[-1] or "total" in str(log.notes)


def test_tables_against_the_csv_module(tmp_path):
    path = tmp_path / "log"
    for random in randoms(150):
        names = random.sample(["r", "c", "note", "more"], 4)
        rows = [
            {"r": random.randrange(9999) / 8 + 0.0625, "c": random.randrange(1, 50)}
            | {
                name: mutated("some words", random).replace("Total", "")
                for name in ("note", "more")
            }
            for _ in range(random.randint(1, 6))
        ]
        writer = csv.DictWriter(
            text := io.StringIO(),
            names,
            delimiter=random.choice(",;\t|"),
            quoting=random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
        )
        writer.writeheader()
        writer.writerows(rows)
        path.write_bytes(text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16"])))
        log = ha.read_log(path, reward="r", cost="c")
        assert [log.rewards.tolist(), log.costs[:, 0].tolist()] == [
            [r[k] for r in rows] for k in "rc"
        ]


TERMS = ["kayak", "total gym", "Total Recall", "average cost", "Mean Girls", "sum of all fears"]


def test_reports_lose_their_totals_and_nothing_else(tmp_path):
    """Amounts are small, so a request often equals the sum of its neighbours by chance."""
    for random in randoms(100):
        rows = [
            [random.choice(TERMS), random.randint(0, 3), random.randint(1, 400) / 4]
            for _ in range(random.randint(4, 30))
        ]
        gain, cost = (sum(row[place] for row in rows) for place in (1, 2))
        mark = random.choice([": ", " : ", " - ", " \u2014 ", "\uff1a"])
        totals = [[f"Total{mark}{n}", gain * n, cost * n] for n in range(1, random.randint(1, 4))]
        table = [["term", "r", "c"], *random.choice([rows + totals, totals + rows])]
        first = random.choice(["", "status,"])
        text = "".join(first + ",".join(map(str, row)) + "\n" for row in table)
        (tmp_path / "log").write_bytes(text.encode())
        log = ha.read_log(tmp_path / "log", reward="r", cost="c")
        assert log.rewards.tolist() == [row[1] for row in rows], text
        assert len(log.notes) == bool(totals), text


@pytest.mark.parametrize("name", [name for name in FILES if "long" not in name])
def test_damaged_files(tmp_path, name):
    path, content = tmp_path / "log", FILES[name]
    for random in randoms(8):
        if isinstance(content, str):
            path.write_bytes(mutated(content, random).encode())
        else:
            place = random.randrange(len(content))
            rest = random.choice([b"", random.randbytes(1) + content[place + 1 :]])
            path.write_bytes(content[:place] + rest)
        with suppress(ValueError):
            log = ha.read_log(path, **COLUMNS, skip_invalid=random.random() < 0.5)
            assert 0 < len(log.rewards) <= 4


def test_damaged_forecasts(tmp_path):
    forms = [
        "20\n1000\n",
        "horizon,weight\n20,0.5\n1000,0.5\n",
        "20 2\n30 1",
        '{"20": 2}',
        "t;x\n1;1\n",
    ]
    for random in randoms(200):
        (tmp_path / "f").write_bytes(mutated(random.choice(forms), random).encode())
        with suppress(ValueError):
            found = read_forecast(tmp_path / "f", Window(1, 5000), ha.Dialect(), [])
            assert all(type(t) is int and 1 <= t <= 5000 and found[t] > 0 for t in found)
