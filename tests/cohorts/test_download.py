"""Against a server of our own, on loopback."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from challenge_server import serving
from nights import DEFAULTS

from oxisparse import InputError
from oxisparse.cohorts import streaming
from oxisparse.cohorts.download import download, published_sha256
from oxisparse.cohorts.layouts import list_cohort

BODY = bytes(range(256)) * 100
SHA256 = hashlib.sha256(BODY).hexdigest()
ANSWERS = {
    "whole": (200, BODY),
    "cut": (200, BODY[:999]),
    "wrong": (200, BODY[::-1]),
    "busy": (503, BODY),
}


@pytest.fixture
def server(monkeypatch):
    """Its address, and the list of the answers that it will give."""
    script = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body = ANSWERS[script.pop(0)]
            self.send_response(status)
            self.send_header("Content-Length", str(len(BODY)))
            self.end_headers()
            self.wfile.write(body)

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("oxisparse.cohorts.streaming.time.sleep", lambda seconds: None)
    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{http.server_port}", script
        http.shutdown()


def test_it_retries_until_the_file_is_whole(server, tmp_path):
    url, script = server
    script += ["busy", "cut", "wrong", "whole"]
    download([url], tmp_path / "a.rec", SHA256, retries=3)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [BODY]


@pytest.mark.parametrize(("answer", "cause"), [("wrong", "checksum is wrong"), ("busy", "503")])
def test_after_the_last_try_it_says_why_and_leaves_nothing(server, tmp_path, answer, cause):
    url, script = server
    script += [answer] * 2
    with pytest.raises(InputError, match=rf"a\.rec: could not be downloaded in 2 tries: .*{cause}"):
        download([url], tmp_path / "a.rec", SHA256, retries=1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "count"), [("ucddb", 25), ("apnea-ecg", 8)])
def test_each_file_to_download_has_physionets_checksum(real_data, name, count):
    listed = dict(
        line.split()[::-1]
        for line in (real_data / name / "SHA256SUMS.txt").read_text().splitlines()
    )
    names = [
        path.rpartition("/")[2]
        for s in list_cohort(DEFAULTS | {"cohort": name}).made
        for path in s.files
    ]
    assert len(names) == 3 * count
    assert [published_sha256(each) for each in names] == [listed[each] for each in names]


def test_a_mirror_that_never_answers_is_asked_last_after_a_few_tries(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(streaming, "_SHORT_TIMEOUT_SECONDS", 0.3)
    (tmp_path / "file").write_text("content")
    with socket.create_server(("127.0.0.1", 0)) as silent, serving(tmp_path) as (url, _, _):
        urls = [f"http://127.0.0.1:{silent.getsockname()[1]}/file", f"{url}/file"]
        assert [b"".join(streaming.stream(urls, 0)) for _ in range(8)] == [b"content"] * 8
    assert caplog.text.count("timed out") == 3
    assert caplog.text.count("the other hosts are now asked first") == 1
