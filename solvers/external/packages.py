"""The files of packages, and which of them are the user's own as against a library's."""

import importlib.util
import sys
import sysconfig
from functools import cache
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from solvers.external.sources import python_sources

_OUR_PACKAGES = {"cli", "runner", "solvers", "storage"}
_INSTALL_FOLDERS = {"site-packages", "dist-packages"}


def is_own_source(module: ModuleType) -> bool:
    """Whether it is Python code of the user's, as against a library or a compiled module."""
    if module.__name__ == "__main__" or sys.modules.get(module.__name__) is not module:
        return True
    if file := vars(module).get("__file__"):
        return file.endswith(".py") and _is_own(module.__name__, file)
    return any(_is_own(module.__name__, folder) for folder in vars(module).get("__path__", ()))


def own_files(package: str) -> set[Path]:
    """The user's files that importing a top-level package or module may run."""
    loaded_from = getattr(sys.modules.get(package), "__file__", None)
    if loaded_from and not _is_own(package, loaded_from):
        return set()  # without walking a library's folders
    files = {file for file in files_of(package) if _is_own(package, str(file))}
    for file in [file for file in files if file.suffix == ".py"]:
        root = next((up.parent for up in file.parents if up.name == package), file.parent)
        files.update(python_sources(file, root))
    return files


def files_of(module: str) -> list[Path]:
    """The code of the top-level package that has the module, if there is one."""
    try:
        spec = importlib.util.find_spec(module.partition(".")[0])
    except (ImportError, ValueError):
        return []
    return [file.absolute() for file in package_files(spec) if file.is_file()] if spec else []


def package_files(spec: ModuleSpec) -> list[Path]:
    if folders := spec.submodule_search_locations:
        files = [file for folder in folders for file in Path(folder).rglob("*")]
        return sorted(file for file in files if file.suffix in (".py", ".so"))
    return [Path(spec.origin)] if spec.origin else []


@cache
def _is_own(module: str, place: str) -> bool:
    path = Path(place)
    is_installed = _INSTALL_FOLDERS & set(path.parts)
    is_standard = path.is_relative_to(sysconfig.get_path("stdlib"))
    return not (is_installed or is_standard or module.partition(".")[0] in _OUR_PACKAGES)
