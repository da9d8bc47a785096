"""What compiled code depends on, as one digest. When any of it changes, a new cache is started."""

import hashlib
import os
import sys
from pathlib import Path

import llvmlite.binding
import numba
import numpy

PACKAGE = Path(__file__).parent.parent

# Kernels take nothing from these folders, so an edit there need not recompile. A test checks that.
_FOLDERS_WITHOUT_KERNELS = ("formats", "external")
_NUMBA_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK")
_KEY_DIGITS = 16


def cache_key(package: Path) -> str:
    """A digest of the libraries, the CPU and the sources.

    A kernel's code includes its callees and their constants, so its own file would not be enough.
    """
    versions = sys.version, numba.__version__, llvmlite.__version__, numpy.__version__
    key = hashlib.sha256(repr((versions, _target())).encode())
    for path, text in covered_sources(package).items():
        key.update(os.fsencode(path) + hashlib.sha256(text).digest())
    return key.hexdigest()[:_KEY_DIGITS]


def covered_sources(package: Path) -> dict[Path, bytes]:
    """The text of each file that a kernel may depend on, by its path within the package."""
    sources = {}
    for file in sorted(filter(Path.is_file, package.rglob("*.py"))):
        path = file.relative_to(package)
        text = file.read_bytes()
        may_hold_a_kernel = b"solvers.compiled" in text
        if may_hold_a_kernel or path.parts[0] not in _FOLDERS_WITHOUT_KERNELS:
            sources[path] = text
    return sources


def _target() -> tuple[str | None, ...]:
    return (
        llvmlite.binding.get_process_triple(),
        llvmlite.binding.get_host_cpu_name(),
        llvmlite.binding.get_host_cpu_features().flatten(),
        *(os.environ.get(f"NUMBA_{name}") for name in _NUMBA_SETTINGS),
    )
