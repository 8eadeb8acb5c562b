"""The downloader waits as long as a server asks. The server is our own, on loopback."""

import contextlib
import hashlib
import http.server
import threading
from email.utils import formatdate
from types import SimpleNamespace

import pytest

from horizon_alloc.pipeline.jobs import fetch

NOON = "Mon, 04 Mar 2024 12:00:00 GMT"  # by the server's clock, which is far from ours


@pytest.fixture
def pauses_after(tmp_path, monkeypatch):
    """Fetch from a server that first gives some refusals, and return the pauses that were made."""

    def pauses_after(refusals, error=None, date=NOON):
        replies, pauses = list(refusals), []

        class Busy(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                status, wait = replies.pop(0) if replies else (200, None)
                self.send_response_only(status)
                for name, value in {"Retry-After": wait, "Date": date}.items():
                    if value:
                        self.send_header(name, value)
                self.end_headers()
                self.wfile.write(b"data")

        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(fetch, "time", SimpleNamespace(sleep=pauses.append))
        with http.server.HTTPServer(("127.0.0.1", 0), Busy) as server:
            threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
            address = f"http://127.0.0.1:{server.server_port}/a"
            try:
                with pytest.raises(ValueError, match=error) if error else contextlib.nullcontext():
                    fetch.main(address, hashlib.sha256(b"data").hexdigest(), tmp_path / "a")
            finally:
                server.shutdown()
        assert not replies
        assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"data"] * (not error)
        return pauses

    return pauses_after


@pytest.mark.parametrize(
    ("status", "wait", "pause"),
    [
        (429, "30", 30),
        (403, "30", 30),
        (503, "120", 120),
        (503, "Mon, 04 Mar 2024 12:00:45 GMT", 45),
        (429, "Monday, 04-Mar-24 12:00:45 GMT", 45),
        (429, "Mon Mar  4 12:00:45 2024", 45),
        *((429, no_wait, 1) for no_wait in ("0", "-5", "soon", "Mon, 04 Mar 2024 11:00:00 GMT")),
    ],
)
def test_a_wait_holds_for_the_next_attempt(pauses_after, status, wait, pause):
    assert pauses_after([(status, wait), (500, None)]) == [pause, 2]


@pytest.mark.parametrize(("wait", "shown"), [("121", "121"), (NOON.replace("12", "13"), "3,600")])
def test_a_wait_past_the_limit_ends_the_download_at_once(pauses_after, wait, shown):
    error = f"429 .* a wait of {shown} s, and the limit is 120 s.*public_logs_from"
    assert pauses_after([(429, wait)], error) == []


def test_a_date_is_by_our_clock_if_the_server_shows_none(pauses_after):
    assert pauses_after([(503, formatdate(2**33, usegmt=True))], "try again later", None) == []
    assert pauses_after([(503, NOON)], date=None) == [1]


def test_nothing_is_awaited_after_the_last_attempt(pauses_after):
    assert pauses_after([(429, "9")] * 4, "429") == [9, 9, 9]
