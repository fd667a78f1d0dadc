"""Find a user's Python file in its package, and the user's files that it imports.

Nothing here runs the user's code.
"""

import ast
from collections.abc import Iterator
from pathlib import Path

from staffopt.core.errors import InputError

PACKAGE_FILE = "__init__.py"


def import_root(path: Path, source: bytes) -> Path:
    """Return the folder from which the file is imported.

    That is the folder above its outermost package. It is the file's own folder if there
    is no package, or if the file is written as a script.
    """
    folder = path.parent
    while (folder / PACKAGE_FILE).is_file() and folder.name.isidentifier():
        folder = folder.parent
    if folder == path.parent:
        return folder
    package = path.relative_to(folder).parts[0]
    if _is_a_script(path, source, package):
        return path.parent
    return folder


def _is_a_script(path: Path, source: bytes, package: str) -> bool:
    """Tell whether the file imports a neighbour by its bare name, not its package."""
    names = set()
    for node in ast.walk(parsed(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name.partition(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            if node.level:
                return False
            names.add(str(node.module).partition(".")[0])
    if package in names and not path.with_name(f"{package}.py").is_file():
        return False
    names.discard(path.stem)
    return any(list(_files_along(path.parent, (name,))) for name in names)


def read_sources(path: Path) -> dict[str, bytes]:
    """Read the file, and then the user's files that it imports, by absolute path.

    The order is part of the key of a stored run, so it must not change.
    """
    sources: dict[str, bytes] = {}
    root = import_root(path, _read(path))
    search_path = list(dict.fromkeys([path.parent, root]))

    def add(file: Path) -> None:
        if str(file) in sources:
            return
        source = _read(file)
        sources[str(file)] = source
        for imported in _imported_files(file, source, search_path):
            add(imported)

    add(path)
    for package_file in _files_along(root, path.parent.relative_to(root).parts):
        add(package_file)
    return sources


def parsed(source: bytes) -> ast.Module:
    """Parse the source. A syntax error is left for the import to report."""
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):
        return ast.Module([], [])


def _imported_files(
    file: Path, source: bytes, search_path: list[Path]
) -> Iterator[Path]:
    """Yield the user's files that the import statements in this source would run."""
    for node in ast.walk(parsed(source)):
        folders = search_path
        if isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            package = node.module.split(".") if node.module else []
            names = [[*package, alias.name] for alias in node.names]
            if node.level:  # A relative import starts so many folders up.
                folders = list(file.parents[node.level - 1 : node.level])
        else:
            continue
        for parts in names:
            # A script in a clone of staffopt lies beside our own package.
            if parts[0] == "staffopt":
                continue
            for folder in folders:
                yield from _files_along(folder, tuple(parts))


def _files_along(folder: Path, parts: tuple[str, ...]) -> Iterator[Path]:
    """Yield the files under the folder that run when a dotted name is imported."""
    for part in parts:
        package_file = folder / part / PACKAGE_FILE
        module_file = folder / f"{part}.py"
        if package_file.is_file():
            yield package_file
        elif module_file.is_file():
            yield module_file
            return
        folder = folder / part


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{path}: cannot be read: {cause.lower()}") from None
