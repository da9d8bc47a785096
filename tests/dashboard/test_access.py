"""Who is let in, and how the command starts and ends."""

import signal
import socket
from ipaddress import ip_address
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest

from cli.dashboard.access import TOKEN_VARIABLE, access_for
from cli.dashboard.serve import _listen
from cli.dashboard.watcher import Watcher
from solvers import InputError
from tests.dashboard.visits import client_of, start

TOKEN = "a token/with+odd&signs é"
LOOPBACK, EVERYWHERE = ip_address("127.0.0.1"), ip_address("0.0.0.0")


@pytest.fixture
def absent(tmp_path):
    return str(tmp_path / "store.db")


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost", 200),
        ("LOCALHOST.:9000", 200),  # a tunnel's port
        ("127.0.0.1:1", 200),
        ("[::1]:8765", 200),
        ("other.example", 403),
        ("localhost.other.example", 403),
        ("127.0.0.1.other.example:80", 403),
        ("other.example@localhost", 403),
        ("192.0.2.1", 403),
        ("", 403),
    ],
)
def test_the_host_header_is_checked(absent, host, status):
    assert client_of(absent).get("/style.css", headers={"Host": host}).status_code == status


def test_beyond_loopback_the_machines_names_and_any_address_are_known():
    access = access_for(EVERYWHERE, ["Lab.example"])
    assert all(map(access.knows_host, [socket.gethostname(), "lab.example:80", "192.0.2.1"]))
    assert not access.knows_host("other.example")


@pytest.mark.parametrize("query", ["", "?token=", "?token=wrong", "?token=%ff%00é"])
@pytest.mark.parametrize("path", ["/", "/experiments/1", "/script.js", "/nowhere"])
def test_nothing_is_served_without_the_token(absent, path, query):
    client = client_of(absent, token=TOKEN)
    client.set_cookie("tlp-dashboard-80", "wrong é")
    assert client.get(path + query).status_code == 403


def test_the_token_is_exchanged_for_a_cookie(absent):
    client = client_of(absent, token=TOKEN)
    answer = client.get("/style.css", query_string={"token": TOKEN})
    assert answer.location == "/style.css"
    assert "HttpOnly" in answer.headers["Set-Cookie"]
    assert client.get("/").status_code == 200


def test_the_environment_may_give_a_token_even_on_loopback(monkeypatch):
    monkeypatch.setenv(TOKEN_VARIABLE, TOKEN)
    assert access_for(LOOPBACK, []).token == TOKEN


def test_a_short_token_is_refused(monkeypatch):
    monkeypatch.setenv(TOKEN_VARIABLE, "short")
    with pytest.raises(InputError, match="at least 16"):
        access_for(EVERYWHERE, [])


@pytest.mark.parametrize("path", ["/", "/nowhere"])
def test_every_answer_has_the_policy(absent, path):
    policy = client_of(absent).get(path).headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self';" in policy


def test_a_port_in_use_is_named():
    with _listen("127.0.0.1", 0) as first:
        port = first.getsockname()[1]
        with pytest.raises(InputError, match=f"port {port} of 127.0.0.1 is in use"):
            _listen("127.0.0.1", port)


def test_what_cannot_be_a_store_is_refused_at_the_start(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        Watcher(str(tmp_path)).start()


def test_beyond_loopback_the_command_needs_the_token_that_it_prints(lab):
    process, url = start(lab, "--bind", "0.0.0.0")
    printed = urlsplit(url)
    local = f"http://127.0.0.1:{printed.port}/"
    browser = build_opener(HTTPCookieProcessor(), ProxyHandler({}))
    with pytest.raises(HTTPError, match="403") as refusal:
        browser.open(local)
    refusal.value.close()
    with browser.open(f"{local}?{printed.query}") as answer:
        assert b"Experiments" in answer.read()
    process.send_signal(signal.SIGTERM)
    assert "not encrypted" in process.ends()
