"""Start `tlp-exp server` in a lab, and find its processes."""

import psutil

from runner.cluster_file import Whereabouts

CLUSTER = "--cluster", "cluster.env"
SERVER = "server", "--data", "our data", *CLUSTER


def start_server(lab, *options):
    return lab.start(*SERVER, *options).says("server ready")


def urls(lab):
    return Whereabouts(cluster=str(lab.folder / "cluster.env")).services()


def service(server, word):
    """The server's child whose command has this word, if it has one now."""
    for child in psutil.Process(server.pid).children():
        try:
            if word in " ".join(child.cmdline()):
                return child
        except psutil.Error:
            continue
    return None
