"""docker-compose.yml, without a Docker engine; and TLS."""

import os
import re
import socket
import ssl
import subprocess

import pytest
import yaml

from tests.lab import ROOT, needs
from tests.services import PASSWORD, Postgres, Valkey, free_port, wait_for

PASSWORDS = {"REDIS_PASSWORD": PASSWORD, "POSTGRES_PASSWORD": PASSWORD}


@pytest.fixture
def redis_server(tmp_path):
    """Redis itself, which unlike the embedded Valkey has TLS. Debian's redis-tools has it under another name."""
    (tmp_path / "redis-server").symlink_to(needs("redis-server", "redis-check-rdb"))
    return tmp_path / "redis-server"


def test_compose_accepts_the_file_only_with_passwords(tmp_path):
    (tmp_path / "docker-compose.yml").write_bytes((ROOT / "docker-compose.yml").read_bytes())  # away from any .env

    def config(variables):
        environment = {"PATH": os.environ["PATH"]} | variables
        return subprocess.run(
            [needs("docker-compose"), "config"], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert "_PASSWORD" in config({}).stderr
    services = yaml.safe_load(config(PASSWORDS).stdout)["services"]
    assert all("127.0.0.1" in str(port) for service in services.values() for port in service.get("ports", []))
    assert services["worker"]["depends_on"]["postgres"]["condition"] == "service_healthy"


def test_the_services_commands_and_environments_make_a_cluster(lab, redis_server):
    server, redis_port = Postgres(), free_port()
    text = (ROOT / "docker-compose.yml").read_text()
    text = re.sub(
        r"\$\$|\$\{(\w+):([-?])([^}]*)\}", lambda m: "$" if not m[1] else PASSWORDS[m[1]] if m[2] == "?" else m[3], text
    )
    text = text.replace("@redis:6379", f"@127.0.0.1:{redis_port}").replace(
        "@postgres:5432", f"@127.0.0.1:{server.port}"
    )
    services = yaml.safe_load(text)["services"]
    # In place of the images: their programs, on ports of our own.
    lab.write("bin/redis-server", f'#!/bin/sh\nexec "{redis_server}" "$@" --bind 127.0.0.1 --port {redis_port}').chmod(
        0o755
    )
    lab.write("bin/redis-cli", f'#!/bin/sh\nexec "{needs("redis-cli")}" -p {redis_port} "$@"').chmod(0o755)
    lab.env |= {"PATH": f"{lab.folder / 'bin'}:{server.bin}:{lab.env['PATH']}", "PGPORT": str(server.port)}
    redis, postgres, worker, cli = (services[name] for name in ("redis", "postgres", "worker", "cli"))
    assert 'USER tlp\nWORKDIR /data\nENTRYPOINT ["tlp-exp"]' in (ROOT / "Dockerfile").read_text()

    def healthy(service):
        check = service["healthcheck"]["test"][1]
        return subprocess.run(check, shell=True, env=lab.env | service["environment"]).returncode == 0

    try:
        assert not healthy(redis)
        lab.start(*redis["command"][1:], program=redis["command"][0], env=redis["environment"])
        server.run("pg_ctl", "-D", server.data, "-l", "log", "-o", " ".join(postgres["command"][1:]), "start")
        wait_for(lambda: healthy(redis) and healthy(postgres))
        assert server.new_database(postgres["environment"]["POSTGRES_DB"]) == cli["environment"]["TLP_DB"]
        for process in [lab.start(*worker["command"], env=worker["environment"]) for _ in range(2)]:
            process.says("worker ready")
        assert "444 of 444 jobs done" in lab.run("launch", "--grid", "quick", env=cli["environment"]).stderr
        assert "2 workers" in lab.run("status", env=cli["environment"]).stdout
        lab.run("launch", "--broker", f"redis://127.0.0.1:{redis_port}", env=cli["environment"], code=1)
    finally:
        lab.close()
        server.remove()


@pytest.fixture
def tls_port(lab, redis_server):
    """Of a Redis that has the certificate which the docs' recipe makes."""
    needs("openssl")
    section = (ROOT / "docs/cluster.md").read_text("utf-8").partition("### TLS")[2]
    recipe = section.partition("```shell\n")[2].partition("```")[0]
    subprocess.run(["sh", "-e", "-c", recipe], cwd=lab.folder, check=True, capture_output=True)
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
    lab.env["TLP_BROKER"] = f"{url}?ssl_ca_certs=ca.pem"
    lab.worker()
    assert "60 of 60 jobs done" in lab.run("launch", "--grid", "quick", "--algorithm", "fi1").stderr
