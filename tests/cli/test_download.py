"""`ridebench download`, against a server on loopback. No test leaves this machine."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from ridebench.instances import download, read
from ridebench.instances.datasets import catalog, downloading
from tests.support.command import run
from tests.support.data import SHARED, needs_shared
from tests.support.samples import LI_LIM, saved

CONTENT = LI_LIM.encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requested.append(self.path)
        fault = self.server.faults.pop(0) if self.server.faults else None
        content = b"a login page" if fault == "wrong" else self.server.files[self.path]
        self.send_response(503 if fault == "busy" else 200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[:10] if fault == "cut" else content)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.faults, server.requested = {}, [], []
        monkeypatch.setenv("RIDEBENCH_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("RIDEBENCH_DATA", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(downloading, "_PAUSES_BEFORE_RETRY", (0, 0))
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def toy_set(server, monkeypatch):
    checksum = hashlib.sha256(CONTENT).hexdigest()
    files = [
        catalog.PublicFile("li-lim", name, "some/repo", "abc", f"data/{name}", checksum)
        for name in ("lc101.txt", "lc102.txt")
    ]
    monkeypatch.setattr(catalog, "public_files", lambda: files)
    server.files = {f"/some/repo/abc/{file.path}": CONTENT for file in files}
    return files


def test_names_work_after_a_download(capsys, toy_set):
    assert run(capsys, "download", "li-lim-100").code == 0
    assert [read(path).name for path in catalog.resolve("li-lim-100")] == ["lc101", "lc102"]
    assert "optimal" in run(capsys, "solve", "lc101", "--solver", "milp").out


def test_only_missing_and_damaged_files_are_fetched_again(server, toy_set):
    _, second = download("li-lim")
    second.write_text("damaged")
    progress = []
    download("li-lim", on_progress=lambda *counts: progress.append(counts))
    assert [path[-9:] for path in server.requested] == ["lc101.txt", "lc102.txt", "lc102.txt"]
    assert second.read_bytes() == CONTENT
    assert progress == [(1, 2), (2, 2)]


@pytest.mark.parametrize("fault", ["busy", "cut", "wrong"])
def test_a_passing_fault_is_retried(server, toy_set, fault):
    server.faults = [fault, fault]
    assert download("lc101")[0].read_bytes() == CONTENT


@pytest.mark.parametrize(("fault", "message"), [("busy", "answered 503"), ("wrong", "checksum")])
def test_a_lasting_fault_leaves_no_file(capsys, tmp_path, server, toy_set, fault, message):
    server.faults = [fault] * 3
    outcome = run(capsys, "download", "li-lim", "--out", tmp_path / "out")
    assert (outcome.code, message in outcome.err) == (2, True)
    assert list((tmp_path / "out").iterdir()) == []


def test_being_offline_is_named(capsys, monkeypatch, toy_set):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        monkeypatch.setenv("RIDEBENCH_MIRROR", f"http://127.0.0.1:{not_listening.getsockname()[1]}")
        outcome = run(capsys, "download", "li-lim")
    assert outcome.code == 2
    assert "you may be offline" in outcome.err


def test_a_users_own_file_is_not_overwritten(capsys, tmp_path, toy_set):
    mine = saved(tmp_path, "edited", "lc101.txt")
    assert run(capsys, "download", "lc101", "--out", tmp_path).code == 2
    assert mine.read_text() == "edited"


def test_several_sets_are_fetched_at_once(capsys, toy_set):
    assert run(capsys, "download", "lc101", "lc102").code == 0
    assert all(file.cached.read_bytes() == CONTENT for file in toy_set)


def test_an_unknown_set_gets_a_suggestion_before_anything_is_fetched(capsys, server, toy_set):
    assert "did you mean 'li-lim'?" in run(capsys, "download", "lc101", "lilim").err
    assert not server.requested


@needs_shared
@pytest.mark.parametrize(
    ("name", "size"),
    [
        *[("li-lim-100", 56), ("cordeau", 68), ("ropke", 40), ("sartori-100", 25)],
        *[("malheiros", 24), ("nyc-trips", 1), ("nyc-streets", 1)],
    ],
)
def test_the_published_files_have_the_shipped_checksums(server, name, size):
    for file in catalog.files_named(name):
        folder = {"nyc-trips": "trips", "nyc-streets": "roads"}.get(name, f"{file.set}/instances")
        content = (SHARED / "data" / folder / file.file).read_bytes()
        server.files[f"/{file.repository}/{file.commit}/{file.path}"] = content
    assert len(download(name)) == len(server.requested) == size
