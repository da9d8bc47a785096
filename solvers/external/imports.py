"""Keep the modules beside one user's file apart from another's, which may have the same names."""

import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

_modules_by_algorithm: dict[tuple[Path, str], dict[str, ModuleType]] = {}


@contextmanager
def local_imports(file: Path | None, revision: str) -> Iterator[None]:
    """Inside, the file's folder can be imported from. What comes from there is gone outside."""
    if file is None:
        yield
        return
    if (file, revision) not in _modules_by_algorithm:
        importlib.invalidate_caches()
    own = _modules_by_algorithm.setdefault((file, revision), {})
    before = set(sys.modules)
    sys.modules.update({name: module for name, module in own.items() if name not in before})
    sys.path.append(str(file.parent))  # last, so that its files shadow none of ours
    try:
        yield
    finally:
        local = [name for name in set(sys.modules) - before if _comes_from(file.parent, name)]
        own |= {name: sys.modules.pop(name) for name in local}
        _remove_last_from_path(str(file.parent))


def _remove_last_from_path(folder: str) -> None:
    """The calling program may have the same folder earlier on."""
    if places := [index for index, entry in enumerate(sys.path) if entry == folder]:
        del sys.path[places[-1]]


def _comes_from(folder: Path, module: str) -> bool:
    package = sys.modules.get(module.partition(".")[0])
    spec = getattr(package, "__spec__", None)
    if spec is None:
        return False
    places = spec.submodule_search_locations or [spec.origin or ""]
    return any(Path(place).parent == folder for place in places)
