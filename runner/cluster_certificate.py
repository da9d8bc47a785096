"""The certificate in a cluster file, as a path that TLS libraries can read.

They read the cluster file itself, and skip its other lines. But they take only the plainest text.
So for a file that was saved as UTF-16, say, or pasted with an indent, they get a clean copy.
"""

import hashlib
import os
import ssl
from pathlib import Path

from runner.private_files import write_private
from solvers.errors import InputError


def certificate_path(cluster_file: str, saved: bytes, certificate: str) -> str | Path:
    """`saved` is the cluster file's content, and `certificate` the text that was read from it."""
    lines = filter(None, map(str.strip, certificate.splitlines()))
    clean = "".join(f"{line}\n" for line in lines)
    if not _is_valid(clean):
        cure = "copy the file again from the server"
        raise InputError(f"the certificate in {cluster_file} is damaged or cut short; {cure}")
    if f"\n{clean}".encode() in saved.replace(b"\r\n", b"\n"):
        return cluster_file
    try:
        return _cached_copy(clean)
    except OSError as error:
        raise InputError(
            f"{cluster_file} is not as the server wrote it, and a clean copy of its certificate "
            f"cannot be written ({error}); copy the file again from the server"
        ) from None


def _is_valid(certificate: str) -> bool:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=certificate)
    except (ssl.SSLError, TypeError, ValueError):  # the last two: it is not ASCII, or is empty
        return False
    return True


def _cached_copy(certificate: str) -> Path:
    """Named for its content, so that a URL with its path changes only if the certificate does."""
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(cache, "tlp-exp-certificates")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    copy = folder / f"{hashlib.sha256(certificate.encode()).hexdigest()}.pem"
    write_private(copy, certificate)
    return copy
