"""The compile cache in every state, and the turns that processes take at filling it."""

import errno
import fcntl
import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import grimp
import pytest

from runner.worker.compiling import prepare_on_cores
from solvers.compiled import jit, turns
from solvers.compiled.cache import Cache
from solvers.compiled.cache_key import PACKAGE, cache_key
from tests.lab import ROOT
from tests.services import wait_for

NOBODY = 65534
IS_ROOT = os.geteuid() == 0


def triple(number):
    return 3 * number


@pytest.fixture
def folder(monkeypatch):
    """An empty cache's folder. It is outside pytest's own, which no other user may enter."""
    with tempfile.TemporaryDirectory() as scratch:
        os.mkdir(f"{scratch}/tmp")
        monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
        monkeypatch.setenv("XDG_CACHE_HOME", scratch)
        monkeypatch.setattr(tempfile, "tempdir", f"{scratch}/tmp")
        monkeypatch.setattr(turns, "POLL_SECONDS", 0.02)
        yield Path(scratch, "tlp-exp", "key")


@pytest.fixture
def run(folder, monkeypatch):
    """Use a kernel in two signatures, as a new process would. Returns (compilations, notes)."""

    def run(while_compiling=lambda: None):
        notes, compiled = [], []
        monkeypatch.setattr("solvers.compiled.cache.note", notes.append)
        monkeypatch.setattr(jit, "_CACHE", Cache("key"))
        kernel = jit.kernel(triple)
        compile_really = kernel._compiler.compile

        def compile_counted(*signature):
            compiled.append(while_compiling())
            return compile_really(*signature)

        kernel._compiler.compile = compile_counted
        assert (kernel(0.5), kernel(2**60 + 1)) == (1.5, 3 * 2**60 + 3)
        return len(compiled), notes

    return run


@contextmanager
def without_privileges(folder):
    """Permissions do not bind root."""
    if not IS_ROOT:
        yield
        return
    for path in (folder.parents[1], *folder.parents[1].rglob("*")):
        os.chown(path, NOBODY, -1)
    os.seteuid(NOBODY)
    try:
        yield
    finally:
        os.seteuid(0)


def assert_recovers(run, folder):
    compiled, (said,) = run()
    assert compiled == 2
    assert str(folder) in said
    assert run() == (0, [])


def flip_a_bit(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)


def as_folder(path):
    path.unlink(missing_ok=True)
    (path / "inside").mkdir(parents=True)


def as_pipe(path):
    path.unlink(missing_ok=True)
    os.mkfifo(path)


def as_looping_link(path):
    path.unlink(missing_ok=True)
    path.symlink_to(path)


DAMAGE = {
    "empty": lambda file: file.write_bytes(b""),
    "truncated": lambda file: file.write_bytes(file.read_bytes()[:-100]),
    "garbage": lambda file: file.write_bytes(b"garbage" * 999),
    "one bit": flip_a_bit,
    "folder": as_folder,
    "pipe": as_pipe,
    "link": as_looping_link,
}


def test_a_kernel_compiles_once(run):
    assert run() == (2, ["compiling the algorithms for this CPU; this happens once"])
    assert run() == (0, [])


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_compiled_again(run, folder, damage):
    run()
    for file in list(folder.iterdir()):
        DAMAGE[damage](file)
    assert_recovers(run, folder)


def test_sound_code_under_another_name_is_not_run(run, folder):
    run()
    first, second = folder.iterdir()
    content = first.read_bytes()
    second.replace(first)
    second.write_bytes(content)
    assert_recovers(run, folder)


@pytest.mark.parametrize("level", [0, 1])
def test_a_file_in_place_of_a_folder_is_passed_over(run, folder, level):
    place = (folder, folder.parent)[level]
    place.parent.mkdir(exist_ok=True)
    place.touch()
    assert_recovers(run, folder)


@pytest.mark.parametrize(("file_mode", "folder_mode"), [(0, 0o700), (0, 0o500), (0o600, 0)])
def test_unreadable_files_and_folders_are_passed_over(run, folder, file_mode, folder_mode):
    run()
    for file in folder.iterdir():
        file.chmod(file_mode)
    folder.chmod(folder_mode)
    with without_privileges(folder):
        assert_recovers(run, folder)


def test_a_read_only_cache_still_serves(run, folder):
    run()
    for file in folder.iterdir():
        file.chmod(0o400)
    folder.chmod(0o500)
    with without_privileges(folder):
        assert run() == (0, [])


@pytest.mark.skipif(not IS_ROOT, reason="only root can give files away")
@pytest.mark.parametrize("pattern", ["key/*", "**/*"])
def test_another_users_code_is_not_run(run, folder, pattern):
    run()
    for path in folder.parent.glob(pattern):
        os.chown(path, NOBODY, -1)
    assert_recovers(run, folder)


@pytest.mark.parametrize("room", [0, 100])
def test_a_full_disk_costs_only_the_caching(run, folder, room):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
    try:
        compiled, notes = run()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert compiled == 2
    assert sum(str(folder) in said for said in notes) == 1
    assert list(folder.iterdir()) == []


def test_the_folder_may_be_deleted_while_compiling(run, folder):
    assert run(while_compiling=lambda: shutil.rmtree(folder.parent))[0] == 2
    assert run()[0] == 1  # the last entry was saved in a new folder


def test_compiling_needs_no_flock(run, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    for name in ("flock", "lockf"):
        monkeypatch.setattr(fcntl, name, refuse)
    assert [run()[0], run()[0]] == [2, 0]


@pytest.mark.parametrize("leave", [Path.touch, as_folder, as_pipe, as_looping_link])
def test_a_stale_lock_of_any_kind_is_passed_over(run, folder, monkeypatch, leave):
    monkeypatch.setattr(turns, "SILENT_SECONDS", 0.1)
    run()
    for file in list(folder.iterdir()):
        file.unlink()
        leave(file.with_suffix(".0.lock"))
    assert [run()[0], run()[0]] == [2, 0]


def count_makers(file, seconds_to_make):
    """Of a hundred that want the file at once. Like hosts, they share only the folder."""
    together = threading.Barrier(100)

    def want(_):
        together.wait()
        with turns.turn_to_make(file, file.exists):
            if file.exists():
                return False
            time.sleep(seconds_to_make)
            file.touch()
            return True

    with ThreadPoolExecutor(100) as pool:
        return sum(pool.map(want, range(100)))


def test_one_of_a_hundred_compiles_however_long_it_takes(tmp_path, monkeypatch):
    monkeypatch.setattr(turns, "SILENT_SECONDS", 1.5)
    assert count_makers(tmp_path / "code", seconds_to_make=2.5) == 1
    assert os.listdir(tmp_path) == ["code"]


HOLDER = """
import pathlib, sys, time
from solvers.compiled.turns import turn_to_make
with turn_to_make(pathlib.Path(sys.argv[1]), lambda: False):
    time.sleep(600)
"""


@pytest.fixture
def holder(tmp_path):
    with subprocess.Popen([sys.executable, "-c", HOLDER, tmp_path / "code"], cwd=ROOT) as process:
        try:
            wait_for(lambda: os.listdir(tmp_path))
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("fate", [signal.SIGKILL, signal.SIGSTOP])
def test_one_of_a_hundred_succeeds_a_silent_holder(tmp_path, monkeypatch, holder, fate):
    monkeypatch.setattr(turns, "SILENT_SECONDS", 1.5)
    holder.send_signal(fate)
    assert count_makers(tmp_path / "code", seconds_to_make=0.3) == 1


def test_nobody_waits_for_ever_on_a_living_holder(tmp_path, monkeypatch, holder):
    monkeypatch.setattr(turns, "LONGEST_WAIT_SECONDS", 0.3)
    with turns.turn_to_make(tmp_path / "code", lambda: False):
        assert holder.poll() is None


@pytest.mark.parametrize("name", ["top.py", "algorithms/a.py", "new/deep/er/a.py", "formats/a.py"])
def test_the_key_covers_kernels_in_any_folder(tmp_path, name):
    source = tmp_path / name
    source.parent.mkdir(parents=True, exist_ok=True)
    source.write_text("from solvers.compiled.jit import kernel\nSIZE = 1")
    before = cache_key(tmp_path)
    source.write_text("from solvers.compiled.jit import kernel\nSIZE = 2")
    assert cache_key(tmp_path) != before


def sources_of_kernels():
    """Each file that compiles something, and all that those import, directly or not."""
    imports = grimp.build_graph("solvers", include_external_packages=True, cache_dir=None)
    compiling = imports.find_modules_that_directly_import("solvers.compiled.jit")
    compiling |= imports.find_modules_that_directly_import("numba")
    modules = compiling.union(*map(imports.find_upstream_modules, compiling))
    ours = [module for module in modules if module.split(".")[0] == "solvers"]
    return {Path(find_spec(module).origin).relative_to(PACKAGE) for module in ours}


def test_an_edit_to_any_source_of_a_kernel_changes_the_key(tmp_path):
    package = tmp_path / "solvers"
    shutil.copytree(PACKAGE, package, ignore=shutil.ignore_patterns("__pycache__"))
    sources = sources_of_kernels()
    assert Path("algorithms/tempering/settings.py") in sources
    for source in sources:
        before = cache_key(package)
        with (package / source).open("a") as file:
            file.write("EDITED = True\n")
        assert cache_key(package) != before, source


def test_an_edit_to_a_reader_of_files_keeps_the_key(tmp_path):
    reader = tmp_path / "formats/a.py"
    reader.parent.mkdir()
    reader.write_text("SIZE = 1")
    before = cache_key(tmp_path)
    reader.write_text("SIZE = 2")
    assert cache_key(tmp_path) == before


def test_code_for_another_cpu_has_another_key(tmp_path, monkeypatch):
    before = cache_key(tmp_path)
    monkeypatch.setenv("NUMBA_CPU_NAME", "another")
    assert cache_key(tmp_path) != before


def test_asking_whether_a_kernel_is_cached_compiles_nothing(folder, monkeypatch):
    monkeypatch.setattr(jit, "_CACHE", Cache("key"))
    assert not jit.is_cached(lambda: jit.kernel(triple)(1))
    assert not list(folder.glob("*.nbc"))
    assert jit.kernel(triple)(1) == 3
    assert jit.is_cached(lambda: jit.kernel(triple)(1))


class Tripling(NamedTuple):
    """As a built-in algorithm. It notes the processes that prepared it."""

    function: str
    number: float
    folder: Path

    def prepare(self):
        jit.kernel(triple)(self.number)
        (self.folder / f"{self.function}-{os.getpid()}").touch()


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
@pytest.mark.parametrize(("cores", "processes"), [(1, 1), (2, 2)])
def test_with_more_cores_a_child_compiles_each_algorithm_first(
    folder, monkeypatch, tmp_path, cores, processes
):
    monkeypatch.setattr(jit, "_CACHE", Cache("key"))
    prepare_on_cores([Tripling("whole", 1, tmp_path), Tripling("half", 0.5, tmp_path)], cores)
    assert [len(list(tmp_path.glob(f"{name}-*"))) for name in ("whole", "half")] == [processes] * 2
