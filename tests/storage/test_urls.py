"""A store's URL means what it means to libpq, and its password is never shown."""

from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import InputError
from storage.errors import ServiceError, redact
from storage.locations import parse_location
from storage.store import Store
from tests.services import PASSWORD, Postgres, free_port


@pytest.fixture(scope="module")
def server():
    server = Postgres()
    with (server.data / "postgresql.conf").open("a") as config:
        config.write(f"unix_socket_directories='{server.folder}'\n")
    try:
        yield server.start()
    finally:
        server.remove()


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://{user}@127.0.0.1:{closed},127.0.0.1:{port}/{name}?target_session_attrs=read-write",
        "postgresql://{user}@127.0.0.1:{port}/{name}?application_name=ann@lab",
        "postgresql://127.0.0.1:{port}/{name}?user=tlp&password={password}&application_name=a@b",
        "postgres://{user}@{socket}:{port}/{name}",
        "postgresql://{user}@:{port}/{name}?host={folder}",
        "postgresql:///{name}?host={socket}&port={port}&user=tlp&password={password}",
        "postgresql+psycopg://{user}@/{name}?host=127.0.0.1:{closed}&host=127.0.0.1:{port}",
    ],
)
def test_a_url_reaches_its_database_and_is_shown_without_its_password(server, form):
    name = server.new_database().rpartition("/")[2]
    places = {"port": server.port, "closed": free_port(), "folder": server.folder}
    socket = quote(str(server.folder), safe="")
    url = form.format(user=f"tlp:{PASSWORD}", password=PASSWORD, name=name, socket=socket, **places)
    with Store(url, create=True) as store:
        assert store.name == url.replace(PASSWORD, "***")
    assert server.execute("SELECT count(*) FROM store_identity", name) == [(1,)]


@pytest.mark.parametrize(
    ("url", "parameters"),
    [
        ("postgresql://", {}),
        ("postgresql://[::1]:5,[::2]:6/d", {"host": "::1,::2", "port": "5,6", "dbname": "d"}),
        ("postgresql://u:a#b?c[+@h", {"user": "u", "password": "a#b?c[+", "host": "h"}),
        ("postgresql://u%40x:a%2Fb@h", {"user": "u@x", "password": "a/b", "host": "h"}),
        ("postgresql://u:100%@h", {"user": "u", "password": "100%", "host": "h"}),
        ("postgresql://h/a@b", {"host": "h", "dbname": "a@b"}),
        ("postgresql://?service=lab", {"service": "lab"}),
    ],
)
def test_a_url_gives_libpq_its_parameters(url, parameters):
    assert parse_location(url).query == parameters


def test_an_unknown_option_is_named():
    with pytest.raises(InputError, match="sslmod"):
        parse_location("postgresql://u:p@h/d?sslmod=require")


@pytest.mark.parametrize("option", ["password", "sslpassword", "pass%77ord", "oauth_client_secret"])
def test_a_secret_option_is_hidden_whole(option):
    url = f"postgresql://u:one@h:1/d?{option}=t@w/o&port=2"
    assert redact(f"at {url} now") == f"at postgresql://u:***@h:1/d?{option}=***&port=2 now"


def test_a_password_option_is_hidden_in_a_url_without_a_user():
    shown = redact("at postgresql://h/db?password=secret&a=1")
    assert shown == "at postgresql://h/db?password=***&a=1"


@given(st.lists(st.sampled_from([*"@/?#[]:,&=% 1", "SECRET"]), max_size=6).map("".join))
def test_no_part_of_a_password_is_shown_or_taken_for_something_else(start):
    url = f"postgresql://tlp:{start}SECRET@host:5432/tlp"
    try:
        parameters = dict(parse_location(url).query)
        shown = f"{parameters | {'password': ''}} {redact(url)}"
    except InputError as error:
        shown = str(error)
    assert "SECRET" not in shown


def test_the_environment_gives_what_the_url_leaves_out(server, monkeypatch):
    variables = {"HOST": server.folder, "PORT": server.port, "USER": "tlp", "PASSWORD": PASSWORD}
    variables |= {"DATABASE": server.new_database().rpartition("/")[2], "APPNAME": "mine"}
    for name, value in variables.items():
        monkeypatch.setenv(f"PG{name}", str(value))
    with Store("postgresql://", create=True) as store, store.reading() as connection:
        assert connection.exec_driver_sql("SHOW application_name").scalar() == "mine"


def test_hosts_that_all_refuse_give_one_clear_line():
    with pytest.raises(ServiceError, match="Connection refused") as caught:
        Store(f"postgresql://tlp:{PASSWORD}@127.0.0.1:{free_port()},127.0.0.1:{free_port()}/tlp")
    assert PASSWORD not in str(caught.value)
