"""Turn each published file into a table of requests, and such a table into a `Log`.

A prepared table has a row per request, in the order of replay. Its columns are `episode`, `reward`
and `cost`, and also `time` and `at` if the log has a clock.
"""

import warnings
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl

from horizon_alloc.reading.log import Log

# iPinYou's file has no times, so these episodes are our own cut.
_AUCTIONS = [*[2_000, 20_000, 3_000, 14_000, 5_000, 10_000, 7_000] * 2, 2_000, 20_000, 3_000, 5_000]
_ID_FORMATS = {"1m": "%Y-%m-%dT%H:%M", "1d": "%Y-%m-%d", "1w": "%Y-%m-%d", "1mo": "%Y-%m"}


def as_log(prepared: pl.DataFrame) -> Log:
    """Return the log that a prepared table holds."""
    episodes = prepared["episode"].rle().struct.unnest()
    timed = "time" in prepared.columns
    return Log(
        rewards=prepared["reward"].to_numpy(writable=True),
        costs=prepared["cost"].to_numpy(writable=True),
        starts=np.append(0, episodes["len"].cum_sum()),
        ids=episodes["value"].to_list(),
        times=prepared["time"].to_numpy() if timed else None,
        at=prepared["at"].to_numpy(writable=True) if timed else None,
    )


def retail(path: Path) -> pl.DataFrame:
    """A shop's invoices, by week. Cancellations and adjustments are left out."""
    lines = _read_r(path, "onlineretail", ["InvoiceNo", "InvoiceDate", "Quantity", "UnitPrice"])
    sold = lines.filter(
        pl.col("InvoiceNo").str.contains("^[0-9]+$"),
        pl.col("Quantity") > 0,
        pl.col("UnitPrice") > 0,
    )
    invoices = sold.group_by("InvoiceNo").agg(
        time=_from_seconds(pl.col("InvoiceDate").min()),
        reward=(pl.col("Quantity") * pl.col("UnitPrice")).sum().round(2),
        cost=pl.col("Quantity").sum(),
    )
    return _by_period(invoices.sort("InvoiceNo"), "1w")


def ipinyou(path: Path) -> pl.DataFrame:
    """Ad auctions: the reward is the predicted chance of a click, and the cost is the price."""
    auctions = pl.read_csv(
        path, separator=" ", has_header=False, new_columns=["click", "price", "pctr"]
    ).head(sum(_AUCTIONS))
    episode = np.repeat(np.arange(1, len(_AUCTIONS) + 1), _AUCTIONS)[: len(auctions)]
    return auctions.select(
        episode=pl.Series(episode).cast(str), reward="pctr", cost=pl.col("price").cast(float)
    )


def azure_llm(path: Path) -> pl.DataFrame:
    """Calls to a language model, by minute, less the first and last, which are cut short."""
    calls = pl.read_csv(path).select(
        time=pl.col("TIMESTAMP").str.to_datetime("%Y-%m-%d %H:%M:%S%.f", time_unit="us"),
        reward="GeneratedTokens",
        cost=pl.col("GeneratedTokens") + pl.col("ContextTokens"),
    )
    episode = pl.col("episode")
    return _by_period(calls, "1m").filter(episode != episode.first(), episode != episode.last())


def cdnow(path: Path) -> pl.DataFrame:
    """Orders of CDs, in whole weeks. The file is sorted by customer, so each day is shuffled."""
    _, dates, discs, dollars = np.loadtxt(path, skiprows=1, unpack=True)
    orders = pl.DataFrame({"time": dates.astype(int), "reward": dollars, "cost": discs})
    orders = orders.with_columns(pl.col("time").cast(str).str.to_datetime("%Y%m%d"))
    orders = orders.filter(pl.col("time").is_between(datetime(1997, 1, 6), datetime(1998, 6, 28)))
    # NumPy promises that the stream of a bit generator never changes, unlike `permutation`.
    shuffle = np.argsort(np.random.PCG64(0).random_raw(len(orders)), kind="stable")
    return _by_period(orders[shuffle], "1w")


def grocery_discounts(path: Path) -> pl.DataFrame:
    """Discounted groceries, by day of 2017 in the shops' time, which we take as UTC-5."""
    discounts = ["retail_disc", "coupon_disc", "coupon_match_disc"]
    sales = _read_r(
        path, "transactions_sample", ["transaction_timestamp", "sales_value", *discounts]
    ).select(
        time=_from_seconds(pl.col("transaction_timestamp") - 5 * 3600),
        reward="sales_value",
        cost=pl.sum_horizontal(discounts).round(2),
    )
    return _by_period(sales.filter(pl.col("cost") > 0, pl.col("time").dt.year() == 2017), "1d")


def ev_fast_charging(path: Path) -> pl.DataFrame:
    """Charging sessions, by month: kilowatt-hours delivered, for minutes at the charger."""
    sessions = pl.read_excel(path, columns=["Arrival", "Energy (Wh)", "Stay (min)"]).select(
        time="Arrival", reward=pl.col("Energy (Wh)") / 1000, cost="Stay (min)"
    )
    return _by_period(sessions, "1mo")


def flight_delays(path: Path) -> pl.DataFrame:
    """Late flights, by day: choose a fixed number of them, with the longest delays."""
    late = pl.read_json(path).filter(pl.col("delay") > 0)
    flights = late.select(
        time=pl.col("date").str.to_datetime("%Y/%m/%d %H:%M"), reward="delay", cost=1
    )
    return _by_period(flights, "1d")


def _by_period(requests: pl.DataFrame, period: str) -> pl.DataFrame:
    """Sort by time, with ties in the given order, and make an episode of each period."""
    time = pl.col("time").cast(pl.Datetime("us"))
    opening = time.dt.truncate(period)
    length = opening.dt.offset_by(period) - opening
    return requests.sort("time", maintain_order=True).select(
        episode=opening.dt.strftime(_ID_FORMATS[period]),
        reward=pl.col("reward").cast(float),
        cost=pl.col("cost").cast(float),
        time=time,
        at=(time - opening).dt.total_microseconds() / length.dt.total_microseconds(),
    )


def _from_seconds(seconds: pl.Expr) -> pl.Expr:
    return pl.from_epoch(seconds.cast(pl.Int64))


def _read_r(path: Path, name: str, columns: list[str]) -> pl.DataFrame:
    """Read some columns of an R data frame. Its times come as seconds since 1970."""
    import rdata  # which loads pandas and xarray

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor for R class")
        frame = rdata.read_rda(path)[name]
    return pl.DataFrame({column: frame[column].tolist() for column in columns})
