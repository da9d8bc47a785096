"""Instance files. The format is told from the content, by the readers in `registry`."""

from pathlib import Path
from typing import Unpack, cast

from solvers.errors import InputError, counted
from solvers.formats.files import build_instance, read_drafts
from solvers.formats.options import ReadingOptions
from solvers.kinds import AnyPath, FilePath
from solvers.model.instance import Instance
from solvers.notes import note
from solvers.options import checked_options


def read_instances(path: AnyPath, **options: Unpack[ReadingOptions]) -> list[Instance]:
    """Read every instance in a file. The options are those of `tlp-exp solve`."""
    file = Path(FilePath().checked("the instance file", path))
    options = cast(ReadingOptions, checked_options(ReadingOptions, options))
    drafts = read_drafts(file, options)
    given = options.get("capacity")
    stated = drafts[0].capacity
    if given is not None and stated not in (None, given):
        note(f"{file}: the capacity {given} replaces the file's {stated}")
    return [build_instance(draft, file, file.name, given or draft.capacity) for draft in drafts]


def read_instance(path: AnyPath, **options: Unpack[ReadingOptions]) -> Instance:
    """Read a file that holds one instance."""
    instances = read_instances(path, **options)
    if len(instances) > 1:
        raise InputError(f"{path} holds {counted(len(instances), 'instance')}; use read_instances")
    return instances[0]
