"""How many cores and how much memory this process may use: the least of all its limits.

Linux limits a process by its control group (cgroup) and by every group above that. Slurm may use
cgroups too, or only name its allocation in the environment. Other systems have none of these files,
and so only the machine's size.
"""

import os
import re
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path, PurePosixPath

from solvers.errors import counted
from solvers.notes import note

_MEGABYTE = 2**20
_ROOT = Path("/")  # which holds /proc and /sys
_INHERITED_LIMIT = re.compile(r"^hierarchical_memory_limit (\d+)", re.MULTILINE)
_UNIFIED = ""  # what /proc/self/cgroup gives as the controllers of cgroup v2

JOB_MEGABYTES: ContextVar[int | None] = ContextVar("JOB_MEGABYTES", default=None)  # set by a worker


def usable_cores(root: Path = _ROOT) -> int:
    """At least 1. A quota of 2.5 cores gives 2, so that no job is throttled."""
    limits = [_machine_cores(), _slurm_cores(), *map(_core_quota, _groups(root, "cpu"))]
    return min(limit for limit in limits if limit is not None)


def warn_if_crowded(slots: int, option: str, threads: int = 1) -> None:
    """`option` is the one that sets the slots, and `threads` the most that a job has."""
    cores = usable_cores()
    if threads > cores:
        warn_if_too_many_threads(threads)
    elif slots * threads > cores:
        crowd = f"{slots} slots" if threads == 1 else f"{slots} slots with {threads} threads each"
        note(
            f"warning: {crowd} share {counted(cores, 'usable core')}, so a time-limited run "
            f"may get only {cores / (slots * threads):.0%} of its limit as CPU time; "
            f"{option} {cores // threads} gives each a core"
        )


def warn_if_too_many_threads(threads: int) -> None:
    if threads > 1 and threads > (cores := usable_cores()):
        note(
            f"warning: {threads} threads share {counted(cores, 'usable core')}, so each search "
            "gets less far in the same time; ask for no more threads than cores"
        )


def usable_megabytes(root: Path = _ROOT) -> int:
    """All that this process and its children may hold together, whether or not it is free now."""
    import psutil

    in_bytes: list[int | None] = [psutil.virtual_memory().total]
    for group in _groups(root, "memory"):
        in_bytes += _memory_limits(group)
    limits = [_slurm_megabytes(), *(limit // _MEGABYTE for limit in in_bytes if limit)]
    return min(limit for limit in limits if limit is not None)


def job_megabytes() -> int:
    """The memory limit of the worker's job that is running, or else what is free now."""
    import psutil

    free: int = psutil.virtual_memory().available // _MEGABYTE
    return JOB_MEGABYTES.get() or min(free, usable_megabytes())


def _machine_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _slurm_cores() -> int | None:
    """A task's own share where it has one, since the node's other tasks may be workers too."""
    per_task = _positive(os.environ.get("SLURM_CPUS_PER_TASK"))
    return per_task or _positive(os.environ.get("SLURM_CPUS_ON_NODE"))


def _slurm_megabytes() -> int | None:
    if per_core := _positive(os.environ.get("SLURM_MEM_PER_CPU")):
        return per_core * (_slurm_cores() or 1)
    return _positive(os.environ.get("SLURM_MEM_PER_NODE"))  # 0 asks for the whole node


def _core_quota(group: Path) -> int | None:
    version_2 = _read(group / "cpu.max").split()
    version_1 = [_read(group / "cpu.cfs_quota_us"), _read(group / "cpu.cfs_period_us")]
    quota, period = map(_positive, version_2 if len(version_2) == 2 else version_1)
    return max(1, quota // period) if quota and period else None


def _memory_limits(group: Path) -> Iterator[int | None]:
    for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
        yield _positive(_read(group / name))
    # Version 1 also tells the limit of the groups above, which a container cannot see.
    if inherited := _INHERITED_LIMIT.search(_read(group / "memory.stat")):
        yield _positive(inherited[1])


def _groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's groups and of all visible ones above, in both versions."""
    memberships = {}
    for line in _read(root / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        memberships.update(dict.fromkeys(controllers.split(","), PurePosixPath(path)))
    for hierarchy, top, mount_point in _mounts(root, controller):
        if hierarchy in memberships:
            below = _place_below(mount_point, top, memberships[hierarchy])
            if below is not None:
                yield from (mount_point / level for level in (below, *below.parents))


def _mounts(root: Path, controller: str) -> Iterator[tuple[str, PurePosixPath, Path]]:
    """For each mount that may have the controller: its hierarchy, its top group, and its folder.

    The format is in proc_pid_mountinfo(5).
    """
    for line in _read(root / "proc/self/mountinfo").splitlines():
        mount, _, filesystem = (half.split(" ") for half in line.partition(" - "))
        if filesystem[0] == "cgroup2":
            hierarchy = _UNIFIED
        elif filesystem[0] == "cgroup" and controller in filesystem[-1].split(","):
            hierarchy = controller
        else:
            continue
        top, mount_point = map(_unescaped, mount[3:5])
        yield hierarchy, PurePosixPath(top), root / mount_point.lstrip("/")


def _place_below(
    mount_point: Path, top: PurePosixPath, group: PurePosixPath
) -> PurePosixPath | None:
    """Where a mount shows the group, if it does."""
    if group.is_relative_to(top):
        below = group.relative_to(top)
        return None if ".." in below.parts else below
    if set(top.parts[1:]) != {".."}:
        return None
    # The mount is from outside our cgroup namespace, which hides the names of the levels between.
    hidden_levels = len(top.parts) - 1
    for namespace in mount_point.glob("/".join("*" * hidden_levels)):
        folder = namespace.joinpath(*group.parts[1:])
        if str(os.getpid()) in _read(folder / "cgroup.procs").split():
            return PurePosixPath(folder.relative_to(mount_point))
    return None


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), field)


def _read(file: Path) -> str:
    try:
        return os.fsdecode(file.read_bytes())
    except OSError:
        return ""


def _positive(text: str | None) -> int | None:
    """None for all the ways to say that there is no limit: nothing, "max", -1 and 0."""
    digits = (text or "").strip()
    return int(digits) or None if digits.isdecimal() else None
