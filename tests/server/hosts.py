"""Hosts that are network namespaces of their own, on which commands run as the user `nobody`.

This needs root. The machine's own network and mounts are untouched.
"""

import shlex
import stat
import subprocess
import sys
from pathlib import Path

from tests.lab import BIN, ROOT

AS_NOBODY = "setpriv --reuid=65534 --regid=65534 --clear-groups"


def ip(command, inside=None):
    """Run `ip` here, or in the network namespace of the process `inside`."""
    entering = ["nsenter", "-n", "-t", str(inside)] if inside else []
    subprocess.run([*entering, "ip", *command.split()], check=True)


class Host:
    def __init__(self, lab, name):
        self._lab = lab
        steps = f"hostname {name}", *_opening_closed_folders(), "echo up", "exec sleep infinity"
        script = "\n".join(steps)
        namespaces = "--net", "--mount", "--uts"
        self.pid = lab.start(*namespaces, "sh", "-ec", script, program="unshare").says("up").pid
        ip("link set lo up", self.pid)

    def wire_to(self, other, network):
        """This one gets the address `network`.1, and the other `network`.2."""
        link = f"to{other.pid}"
        ip(f"link add {link} type veth peer name eth0 netns {other.pid}", self.pid)
        for host, device, number in ((self, link, 1), (other, "eth0", 2)):
            ip(f"address add {network}.{number}/24 dev {device}", host.pid)
            ip(f"link set {device} up", host.pid)
        ip(f"route add default via {network}.1", other.pid)

    def start(self, *arguments):
        entering = "-n", "-m", "-u", "-t", self.pid, f"--wd={self._lab.folder}"
        command = *AS_NOBODY.split(), BIN / "tlp-exp", *arguments
        return self._lab.start(*entering, *command, program="nsenter")


def _opening_closed_folders():
    """Python or the checkout may lie below a folder such as /root. This covers that with an open
    one, which shows only them."""
    needed = {ROOT.resolve(), Path(sys.prefix).resolve(), Path(sys.base_prefix).resolve()}
    above = sorted({folder for path in needed for folder in path.parents})
    for folder in above:
        if not folder.stat().st_mode & stat.S_IXOTH:
            yield f"exec 3< {shlex.quote(str(folder))}"
            yield shlex.join(["mount", "-t", "tmpfs", "-o", "mode=755", "none", str(folder)])
            for child in {*above, *needed} & set(folder.iterdir()):
                yield shlex.join(["mkdir", str(child)])
                covered = f"/proc/self/fd/3/{child.name}"
                yield shlex.join(["mount", "--no-canonicalize", "--rbind", covered, str(child)])
