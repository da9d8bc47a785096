"""Users' files as modules. A module's name in this package spells the path of its file.

The file's own name will not do: it may be `solvers.py`, or that of another user's file. And a
process that `multiprocessing` spawns must be able to import the module from its name alone.
"""

import importlib.abc
import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from urllib.parse import quote, unquote_to_bytes


def load_file(file: Path) -> ModuleType:
    """Run the file as it is now, as a new module."""
    spelt = quote(os.fsencode(file), safe="").replace(".", "%2E")
    name = f"{__name__}.{spelt}"
    sys.modules.pop(name, None)
    return importlib.import_module(name)


class _Importer(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, spelt = name.rpartition(".")
        if package != __name__:
            return None
        file = os.fsdecode(unquote_to_bytes(spelt))
        return importlib.util.spec_from_file_location(name, file, loader=self)

    def exec_module(self, module: ModuleType) -> None:
        """From source, for bytecode may be stale."""
        file = Path(module.__file__ or "")
        exec(compile(file.read_bytes(), file, "exec", dont_inherit=True), vars(module))


sys.meta_path.append(_Importer())
