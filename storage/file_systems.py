"""What the file system under a SQLite store can do."""

import errno
import fcntl
import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO

import psutil

from solvers.errors import InputError

# WAL mode needs memory that all of a file's users share, which a network file system cannot give.
# Those are too many to list, and the rollback journal is safe anywhere, so this lists the others.
_LOCAL = {
    *("ext2", "ext3", "ext4", "xfs", "btrfs", "zfs", "f2fs", "bcachefs", "jfs", "reiserfs"),
    *("tmpfs", "ramfs", "rootfs", "overlay", "aufs", "fuse.fuse-overlayfs", "ecryptfs"),
    *("apfs", "hfs", "vfat", "msdos", "exfat", "ntfs3", "fuseblk"),
}
_MACOS_DATA_VOLUME = "/System/Volumes/Data/"  # its folders also appear directly under /
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)


def kind(file: Path) -> str:
    """The type of the file system that holds a file, such as "nfs4"."""
    place = _without_data_volume(os.path.realpath(file))
    found, depth = "unknown", 0
    with suppress(OSError):
        for mount in psutil.disk_partitions(all=True):
            point = _without_data_volume(mount.mountpoint)
            # A later mount hides an earlier one at the same place, as NFS does autofs.
            if place.is_relative_to(point) and len(point.parts) >= depth:
                found, depth = mount.fstype, len(point.parts)
    return found


def is_local(file: Path) -> bool:
    return kind(file) in _LOCAL


def check_locks(file: Path, name: str) -> None:
    """SQLite would take a missing lock service for another writer, and wait for it."""
    try:
        with _lock_probe(file) as probe:
            fcntl.lockf(probe, fcntl.LOCK_SH | fcntl.LOCK_NB, 1)
    except OSError as error:
        if error.errno in _NO_LOCKS:
            raise no_locks(file, name, str(error.strerror)) from None


def _lock_probe(file: Path) -> IO[bytes]:
    """Not the store itself if possible: closing a file drops all of this process's locks on it."""
    if os.access(file.parent, os.W_OK):
        return tempfile.NamedTemporaryFile(dir=file.parent, prefix=".tlp-lock-")
    return file.open("rb")


def no_locks(file: Path, name: str, reason: str) -> InputError:
    return InputError(
        f"the store {name} is on a file system ({kind(file)}) where file locks do not work "
        f"({reason}), and SQLite needs them. Give --db a path on a local disk or a postgresql:// "
        "URL, or have locks turned on (NFS: the lock service; Lustre: the mount option flock)"
    )


def _without_data_volume(path: str) -> Path:
    return Path("/", path.removeprefix(_MACOS_DATA_VOLUME))
