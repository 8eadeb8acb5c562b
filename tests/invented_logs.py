"""Invented files in the formats of the eight public logs, and a server on loopback for them."""

import json
import threading
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
import polars as pl
import rdata

from horizon_alloc.public_logs.sources import SOURCES


def write_file(path, **columns):
    """Write columns as the published file of this name has them."""
    table = pl.DataFrame(columns)
    if path.suffix == ".rda":
        rdata.write_rda(path, {path.stem: pd.DataFrame(table.to_dict(as_series=False))})
    elif path.suffix == ".xlsx":
        table.write_excel(path)
    elif path.suffix == ".json":
        path.write_text(json.dumps(table.to_dicts()))
    elif path.suffix == ".txt":
        table.write_csv(path, separator=" ", include_header="CDNOW" in path.name)
    else:
        table.write_csv(path)
    return path


def write_all(folder):
    """Write eight files, each with a dozen short episodes; iPinYou's has its first two."""
    rng, rows = np.random.default_rng(0), 240

    def times(start, **span):
        return [start + timedelta(**span) * share for share in np.sort(rng.random(rows))]

    def seconds(moments):
        return [float(round((t - datetime(1970, 1, 1)).total_seconds())) for t in moments]

    def amounts(scale, count=rows):
        return np.ceil(scale * rng.lognormal(0, 0.7, count))

    calls = {
        "TIMESTAMP": [f"{t:%F %T.%f}0" for t in times(datetime(2023, 1, 1), minutes=14)],
        "ContextTokens": amounts(9000).astype(int),
        "GeneratedTokens": amounts(2000).astype(int),
    }
    columns = {
        "retail": {
            "InvoiceNo": list(map(str, range(rows))),
            "InvoiceDate": seconds(times(datetime(2011, 1, 3), weeks=12)),
            "Quantity": amounts(3000),
            "UnitPrice": amounts(5),
        },
        "ipinyou": {"click": [0] * 2100, "price": amounts(60, 2100), "pctr": rng.random(2100)},
        "azure_llm_code": calls,
        "azure_llm_chat": calls,
        "cdnow": {
            "customer_id": range(rows),
            "date": [f"{t:%Y%m%d}" for t in times(datetime(1997, 1, 6), weeks=12)],
            "number_of_cds": amounts(50),
            "dollar_value": amounts(600),
        },
        "grocery_discounts": {
            "transaction_timestamp": seconds(times(datetime(2017, 2, 1, 5), days=12)),
            "sales_value": amounts(9),
            **{name: amounts(1) for name in ("retail_disc", "coupon_disc", "coupon_match_disc")},
        },
        "ev_fast_charging": {
            "Arrival": times(datetime(2022, 1, 1), days=365),
            "Energy (Wh)": amounts(30_000),
            "Stay (min)": amounts(150),
        },
        "flight_delays": {
            "date": [f"{t:%Y/%m/%d %H:%M}" for t in times(datetime(2001, 1, 1), days=4)],
            "delay": amounts(20),
        },
    }
    folder.mkdir()
    return {log: write_file(folder / SOURCES[log].file, **columns[log]) for log in SOURCES}


@contextmanager
def serving(folder):
    """Yield the address of a server for the folder. It runs on loopback, until the block ends."""
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
