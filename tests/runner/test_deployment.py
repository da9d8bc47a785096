"""docker-compose.yml, without a Docker engine; and TLS."""

import os
import re
import shutil
import socket
import ssl
import subprocess
from pathlib import Path

import pytest
import yaml

from tests.lab import ROOT, needs
from tests.runner.gated import QUICK
from tests.services import PASSWORD, Postgres, Valkey, free_port, wait_for

COMPOSE_FILE = ROOT / "docker-compose.yml"
PASSWORDS = {"REDIS_PASSWORD": PASSWORD, "POSTGRES_PASSWORD": PASSWORD}


@pytest.fixture
def redis_server(tmp_path):
    """Unlike the embedded Valkey, Redis has TLS. Debian's redis-tools has it as redis-check-rdb."""
    (tmp_path / "redis-server").symlink_to(needs("redis-server", "redis-check-rdb"))
    return tmp_path / "redis-server"


def compose_config(folder, variables):
    shutil.copy(COMPOSE_FILE, folder)  # away from any .env
    command = [needs("docker-compose"), "config"]
    environment = {"PATH": os.environ["PATH"]} | variables
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def filled_in(text):
    """As Compose does: `${A:?}` must be set, `${A:-b}` has a default, and `$$` is a dollar."""

    def value(match):
        name, sign, default = match.groups()
        if name is None:
            return "$"
        return PASSWORDS[name] if sign == "?" else default

    return re.sub(r"\$\$|\$\{(\w+):([-?])([^}]*)\}", value, text)


def test_compose_refuses_the_file_without_passwords(tmp_path):
    refused = compose_config(tmp_path, {})
    assert refused.returncode != 0
    assert "_PASSWORD" in refused.stderr


def test_compose_accepts_the_file_and_opens_only_local_ports(tmp_path):
    services = yaml.safe_load(compose_config(tmp_path, PASSWORDS).stdout)["services"]
    ports = [port for service in services.values() for port in service.get("ports", [])]
    assert ports
    assert all("127.0.0.1" in str(port) for port in ports)


def test_a_worker_waits_for_a_healthy_postgres():
    worker = yaml.safe_load(COMPOSE_FILE.read_text())["services"]["worker"]
    assert worker["depends_on"]["postgres"]["condition"] == "service_healthy"


def test_the_image_runs_the_command_without_root():
    assert 'USER tlp\nWORKDIR /data\nENTRYPOINT ["tlp-exp"]' in (ROOT / "Dockerfile").read_text()


def test_the_services_commands_and_environments_make_a_cluster(lab, redis_server):
    # In place of the images: their programs, on ports of our own.
    redis_port = free_port()
    stand_ins = {
        "redis-server": f'"{redis_server}" "$@" --bind 127.0.0.1 --port {redis_port}',
        "redis-cli": f'"{needs("redis-cli")}" -p {redis_port} "$@"',
    }
    for name, command in stand_ins.items():
        lab.write(f"bin/{name}", f"#!/bin/sh\nexec {command}").chmod(0o755)
    server = Postgres()
    lab.env["PATH"] = f"{lab.folder / 'bin'}:{server.bin}:{lab.env['PATH']}"
    lab.env["PGPORT"] = str(server.port)
    text = filled_in(COMPOSE_FILE.read_text())
    text = text.replace("@redis:6379", f"@127.0.0.1:{redis_port}")
    text = text.replace("@postgres:5432", f"@127.0.0.1:{server.port}")
    services = yaml.safe_load(text)["services"]
    redis, postgres, worker, cli = map(services.get, ("redis", "postgres", "worker", "cli"))

    def healthy(service):
        check = service["healthcheck"]["test"][1]
        environment = lab.env | service["environment"]
        return subprocess.run(check, shell=True, env=environment).returncode == 0

    try:
        assert not healthy(redis)
        lab.start(*redis["command"][1:], program=redis["command"][0], env=redis["environment"])
        settings = " ".join(postgres["command"][1:])
        server.run("pg_ctl", "-D", server.data, "-l", "log", "-o", settings, "start")
        wait_for(lambda: healthy(redis) and healthy(postgres))
        database = server.new_database(postgres["environment"]["POSTGRES_DB"])
        assert database == cli["environment"]["TLP_DB"]
        workers = [lab.start(*worker["command"], env=worker["environment"]) for _ in range(2)]
        for process in workers:
            process.says("worker ready")
        lab.env |= cli["environment"]
        assert "444 of 444 jobs done" in lab.run("launch", "--grid", "quick").stderr
        assert "2 workers" in lab.run("status").stdout
        without_password = f"redis://127.0.0.1:{redis_port}"
        lab.run("launch", "--broker", without_password, code=1)
    finally:
        lab.close()
        server.remove()


@pytest.fixture
def certificates(lab):
    """Those that the docs' recipe makes, in the lab's folder."""
    needs("openssl")
    section = (ROOT / "docs/cluster.md").read_text("utf-8").partition("### TLS")[2]
    recipe = section.partition("```shell\n")[2].partition("```")[0]
    subprocess.run(["sh", "-e", "-c", recipe], cwd=lab.folder, check=True, capture_output=True)


@pytest.fixture
def tls_postgres(lab, certificates):
    """Debian's Postgres, which unlike the wheel's has TLS, with the docs' settings."""
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    server = Postgres(programs=Path(needs("initdb", *installed)).resolve().parent)
    try:
        for name in ("server.pem", "server.key"):
            os.chown(shutil.copy(lab.folder / name, server.data), server.data.stat().st_uid, -1)
        with (server.data / "postgresql.conf").open("a") as settings:
            settings.write("ssl = on\nssl_cert_file = 'server.pem'\nssl_key_file = 'server.key'\n")
        (server.data / "pg_hba.conf").write_text("hostssl all all all scram-sha-256\n")
        yield server.start()
    finally:
        server.remove()


@pytest.fixture
def tls_port(lab, redis_server, certificates):
    """Of a Redis that has the certificate."""
    port = free_port()
    settings = [
        f"tls-port {port}",
        f'tls-cert-file "{lab.folder}/server.pem"',
        f'tls-key-file "{lab.folder}/server.key"',
        "tls-auth-clients no",
    ]
    server = Valkey(program=redis_server).start("\n".join(settings))
    yield port
    server.stop()


def test_the_recipes_certificates_pass_strict_checking(lab, tls_port):
    context = ssl.create_default_context(cafile=lab.folder / "ca.pem")
    context.verify_flags |= ssl.VERIFY_X509_STRICT  # the default from Python 3.13 on
    with (
        socket.create_connection(("127.0.0.1", tls_port)) as plain,
        context.wrap_socket(plain, server_hostname="server") as secured,
    ):
        secured.sendall(f"AUTH {PASSWORD}\r\n".encode())
        assert secured.recv(100) == b"+OK\r\n"


def test_a_tls_broker_must_prove_who_it_is(lab, tls_port):
    url = f"rediss://:{PASSWORD}@127.0.0.1:{tls_port}/0"
    assert "certificate verify failed" in lab.run("launch", "--broker", url, code=1).stderr


def test_a_cluster_works_over_tls(lab, tls_port, tls_postgres):
    lab.env["TLP_DB"] = f"{tls_postgres.new_database()}?sslmode=verify-full&sslrootcert=ca.pem"
    lab.env["TLP_BROKER"] = f"rediss://:{PASSWORD}@127.0.0.1:{tls_port}/0?ssl_ca_certs=ca.pem"
    lab.worker()
    assert "60 of 60 jobs done" in lab.run(*QUICK).stderr
