"""Import a user's Python file as Python itself would, and undo the import afterwards.

`pickle`, `multiprocessing` and Numba's cache all record a module's name and import it
again later, often in another process. So the file gets its real name wherever it can.
"""

import importlib
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib.machinery import (
    EXTENSION_SUFFIXES,
    ModuleSpec,
    PathFinder,
    SourceFileLoader,
)
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType

from staffopt.core.hashing import digest
from staffopt.core.user_files import by_path, numba_cache
from staffopt.core.user_files.sources import PACKAGE_FILE, import_root, read_sources


@contextmanager
def imported(
    path: Path, sources: Mapping[str, bytes] | None = None
) -> Iterator[ModuleType]:
    """Run a user's file afresh, and give its module for the length of the block.

    Within the block the file can import the files beside it, and its functions and
    classes can be pickled. Afterwards `sys.path` and the user's entries in
    `sys.modules` are as they were. Whatever the file raises is passed on.

    Parameters
    ----------
    path
        The Python file.
    sources
        What `read_sources` gave for the file at an earlier time. That code runs even
        if the files have been edited since. By default they are read now.
    """
    path = Path(os.path.abspath(path))
    if sources is None:
        sources = read_sources(path)
    root = import_root(path, sources[str(path)])
    folders = list(dict.fromkeys([root, path.parent]))
    parts = path.relative_to(root).with_suffix("").parts
    name = ".".join(parts).removesuffix(".__init__")

    # A file called random.py or pulp.py must not hide the library, which it may import.
    hides_a_module = _is_taken(parts[0], root)
    is_hidden_by_a_package = (path.with_suffix("") / PACKAGE_FILE).is_file()
    if hides_a_module or is_hidden_by_a_package or "." in path.stem:
        name = by_path.module_name(path)

    with ExitStack() as stack:
        stack.enter_context(_on_the_path(root, folders, is_first=not hides_a_module))
        user_names = set() if hides_a_module else _top_level_names(sources, root)
        stack.enter_context(_fresh_modules(user_names, folders))
        stack.callback(sys.modules.pop, name, None)
        finder = _SourceFinder(name, path, sources)
        sys.meta_path.insert(_position_of_path_finder(), finder)
        stack.callback(sys.meta_path.remove, finder)

        numba_cache.remove_unloadable_entries(path)
        if cache_key := _separate_cache_key(name, path, sources):
            stack.enter_context(numba_cache.kept_apart(cache_key))
        yield importlib.import_module(name)


def _separate_cache_key(
    name: str, path: Path, sources: Mapping[str, bytes]
) -> str | None:
    """Return the key of a separate Numba cache, or None if the usual cache is safe.

    The cache beside the file is shared with the user's own scripts. They may know the
    module under another name, and they run the source that is on the disk.
    """
    if any(_differs_on_disk(file, source) for file, source in sources.items()):
        return digest(name, list(sources.values()))
    is_in_a_package = path.with_name(PACKAGE_FILE).is_file()
    if is_in_a_package or name != path.stem:
        return digest(name, None)
    return None


class _SourceLoader(SourceFileLoader):
    """A loader that runs the given source.

    A `.pyc` file could miss an edit that was made within the same second.
    """

    def __init__(self, name: str, path: str, source: bytes) -> None:
        super().__init__(name, path)
        self._source = source

    def get_code(self, fullname: str) -> CodeType:
        return compile(self._source, self.path, "exec", dont_inherit=True)


class _SourceFinder:
    """A finder that loads the user's modules from the source that was read earlier."""

    def __init__(self, name: str, path: Path, sources: Mapping[str, bytes]) -> None:
        self._name = name
        self._path = path
        self._sources = sources

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name == self._name:  # The file need not be on the disk any more.
            spec = spec_from_file_location(name, self._path)
        else:
            spec = PathFinder.find_spec(name, path, target)
        if spec is None or spec.origin is None or spec.origin not in self._sources:
            return None
        spec.loader = _SourceLoader(name, spec.origin, self._sources[spec.origin])
        return spec


def _position_of_path_finder() -> int:
    """Return the place in `sys.meta_path` just after built-in and frozen modules."""
    return next(
        index for index, finder in enumerate(sys.meta_path) if finder is PathFinder
    )


def _differs_on_disk(file: str, source: bytes) -> bool:
    try:
        return Path(file).read_bytes() != source
    except OSError:
        return True


def _is_taken(name: str, root: Path) -> bool:
    """Tell whether a loaded or installed module outside the root has this name."""
    if "." in name:
        return False
    try:
        spec = find_spec(name)
    except ValueError:  # It is loaded but has no spec, as `__main__` may be.
        return True
    if spec is None or spec.origin is None:  # A bare folder gives way to any file.
        return False
    return not _lies_in(root, name, spec.origin)


def _lies_in(folder: Path, name: str, location: str) -> bool:
    """Tell whether the module at this location is found through the folder."""
    top_level = folder.resolve() / name.partition(".")[0]
    place = Path(location).parent.resolve() / Path(location).name
    return place == Path(f"{top_level}.py") or place.is_relative_to(top_level)


def _top_level_names(sources: Mapping[str, bytes], root: Path) -> set[str]:
    """Return the names of the user's top-level modules and packages."""
    files = [Path(file) for file in sources]
    inside = [file.relative_to(root) for file in files if file.is_relative_to(root)]
    return {file.parts[0].removesuffix(".py") for file in inside}


@contextmanager
def _on_the_path(root: Path, folders: Sequence[Path], is_first: bool) -> Iterator[None]:
    """Put the folders on `sys.path`, which `multiprocessing` hands to its children.

    A package's own folder comes last. It is there only for a file that imports its
    neighbours as a script does, and their names must not hide installed modules.
    """
    before = list(sys.path)
    if is_first:
        sys.path.insert(0, str(root))
    sys.path += [str(folder) for folder in folders if str(folder) not in sys.path]
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path[:] = before


@contextmanager
def _fresh_modules(names: set[str], folders: Sequence[Path]) -> Iterator[None]:
    """Set aside the loaded modules of these names, and forget the user's at the end."""
    loaded = {name for name in sys.modules if name.partition(".")[0] in names}
    displaced = {name: sys.modules.pop(name) for name in _importable_again(loaded)}
    before = set(sys.modules)
    try:
        yield
    finally:
        new = set(sys.modules) - before
        from_the_user = {name for name in new if _is_from(folders, name)}
        for name in _importable_again(from_the_user):
            del sys.modules[name]
        sys.modules.update(displaced)


def _is_from(folders: Sequence[Path], name: str) -> bool:
    """Tell whether a loaded module, other than ours, comes from one of the folders."""
    spec = getattr(sys.modules[name], "__spec__", None)
    if spec is None or name.partition(".")[0] == "staffopt":
        return False
    locations = [spec.origin] if spec.has_location else []
    with suppress(KeyError):  # A namespace package asks its parent, which may be gone.
        locations += spec.submodule_search_locations or []
    return any(
        _lies_in(folder, name, location) for folder in folders for location in locations
    )


def _importable_again(names: set[str]) -> set[str]:
    """Leave out each package with a compiled extension, which loads only once."""
    compiled = set()
    for name in names:
        file = getattr(sys.modules[name], "__file__", None) or ""
        if file.endswith(tuple(EXTENSION_SUFFIXES)):
            compiled.add(name.partition(".")[0])
    return {name for name in names if name.partition(".")[0] not in compiled}
