"""Module names for files whose own name cannot be imported, such as `v1.2.py`.

The name of a submodule of this module spells out the path of a file. Any process that
has staffopt can therefore import it, which is what `pickle` and `multiprocessing` need.
"""

import os
import sys
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

__path__: list[str] = []  # Python looks for submodules only in a module that has this.


def module_name(path: Path) -> str:
    """Return the module name that spells out this path."""
    return f"{__name__}.file_{os.fsencode(path).hex()}"


def find_spec(name: str, *_: object) -> ModuleSpec | None:
    """Find the file that a name from `module_name` stands for."""
    prefix = f"{__name__}.file_"
    if not name.startswith(prefix):
        return None
    path = os.fsdecode(bytes.fromhex(name.removeprefix(prefix)))
    return spec_from_file_location(name, path)


sys.meta_path.append(sys.modules[__name__])
