"""A real Valkey and a real Postgres, private to the test or benchmark that starts them."""

import os
import secrets
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import psycopg
import redis

from runner.queues.valkey import valkey_program
from runner.server.network import LOOPBACK, Network
from runner.server.postgres import NOBODY, postgres_programs

PASSWORD = "open-sesame-4711"


def wait_for(condition, seconds=90):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.05)
    return value


def free_port():
    return Network.of(LOOPBACK, None).free_port(taken=None)


class Valkey:
    def __init__(self, host="127.0.0.1", program=None):
        self.host = host
        self.port = free_port()
        self.program = program or valkey_program()
        self.url = f"redis://:{PASSWORD}@{host}:{self.port}/0"
        self.process = None

    def start(self, more=""):
        settings = [f"bind {self.host}", f"port {self.port}", f"requirepass {PASSWORD}", 'save ""']
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL}
        self.process = subprocess.Popen([self.program, "-"], **streams)
        with self.process.stdin as config:
            config.write("\n".join([*settings, more, ""]).encode())
        wait_for(lambda: self.process.poll() is not None or self.answers())
        assert self.process.poll() is None, "the server did not start"
        return self

    def client(self):
        return redis.Redis.from_url(self.url)

    def answers(self):
        try:
            with self.client() as client:
                return client.ping()
        except redis.ConnectionError:
            return False

    def stop(self):
        self.process.kill()
        self.process.wait()


class Postgres:
    """It refuses to run as root, so then it runs as `nobody`, from a copy within its reach."""

    def __init__(self, host="127.0.0.1", programs=None):
        self.host = host
        self.port = free_port()
        self.folder = Path(tempfile.mkdtemp(prefix="tlp-pg-", dir="/tmp"))
        self.data = self.folder / "data"
        (self.folder / "password").write_text(PASSWORD)
        self.bin = programs or postgres_programs(self.folder)
        is_root = os.geteuid() == 0
        self.user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if is_root else {}
        if is_root:
            os.chown(self.folder, NOBODY, NOBODY)
        login = ["--username=tlp", "--auth=scram-sha-256", "--pwfile=password"]
        self.run("initdb", "-D", self.data, *login, "--encoding=UTF8", "--locale=C", "--no-sync")
        with (self.data / "postgresql.conf").open("a") as config:
            config.write(f"listen_addresses='{host}'\nport={self.port}\n")
            config.write("unix_socket_directories=''\n")

    def run(self, program, *arguments):
        command = [self.bin / program, *arguments]
        place = {"cwd": self.folder, "env": os.environ | {"PGPASSWORD": PASSWORD}, **self.user}
        return subprocess.run(command, check=True, capture_output=True, text=True, **place).stdout

    def start(self):
        self.run("pg_ctl", "-D", self.data, "-l", "log", "-w", "start")
        return self

    def stop(self):
        self.run("pg_ctl", "-D", self.data, "-m", "immediate", "-w", "stop")

    def remove(self):
        if (self.data / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)

    def url(self, database):
        return f"postgresql://tlp:{PASSWORD}@{self.host}:{self.port}/{database}"

    def execute(self, statement, database="postgres"):
        with psycopg.connect(self.url(database), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def new_database(self, name=None):
        name = name or f"tlp_{secrets.token_hex(6)}"
        self.execute(f"CREATE DATABASE {name}")
        return self.url(name)
