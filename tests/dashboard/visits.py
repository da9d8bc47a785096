"""Ways to reach a dashboard, and jobs for it to show."""

import re
from html import unescape

from cli.dashboard.access import Access
from cli.dashboard.app import create_app
from cli.dashboard.watcher import Watcher
from storage import claims, workers
from tests.services import wait_for
from tests.storage.jobs import pending

HOUR = 3600


def client_of(db, **access):
    """In this process."""
    return create_app(Watcher(db), Access(**access)).test_client()


def text_of(answer):
    return " ".join(unescape(re.sub("<[^>]*>", " ", answer.text)).split())


def text_with(client, path, wanted):
    """The page's text, once it has what is wanted."""
    return wait_for(lambda: wanted in (text := text_of(client.get(path))) and text, 60)


def start(lab, *arguments, env=None):
    """The command's process, and the address that it printed."""
    process = lab.start("dashboard", "--port", 0, *arguments, env=env).says("http://")
    return process, re.search(r"http://\S+", process.output)[0]


def hold(store, experiment, algorithms, number=1, host="node7"):
    """Have a new worker claim some pending jobs. Returns the claim and their ids."""
    able = [(name, "1") for name in algorithms]
    worker = workers.register(store, workers.Worker(host, "cpu", {}, 3, able), HOUR)
    claim = claims.new_claim(worker, HOUR)
    taken = claims.take(store, claim, pending(store, experiment.id)[:number], able)
    return claim, [job.id for job in taken]
