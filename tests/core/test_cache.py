import ast
import json
import os
import subprocess
import sys

from staffopt.core.jit.cache import covered_sources
from tests.support import ROOT


def test_a_damaged_cache_is_rebuilt(tmp_path):
    def compiles():
        command = [
            sys.executable,
            "-m",
            "staffopt",
            "solve",
            "example:ordered",
            "-m",
            "dp",
            "--json",
        ]
        ran = subprocess.run(
            command,
            capture_output=True,
            text=True,
            env=os.environ | {"NUMBA_CACHE_DIR": tmp_path},
        )
        objectives.add(json.loads(ran.stdout)["objective"])
        return "compiling" in ran.stderr

    objectives = set()
    assert compiles()
    (index,) = tmp_path.rglob("*fill_rows*.nbi")
    (code,) = tmp_path.rglob("*trace_back*.nbc")
    index.write_bytes(index.read_bytes()[:40])
    data = code.read_bytes()
    start = data.index(b"\x7fELF") if b"\x7fELF" in data else len(data) // 4
    code.write_bytes(data[: start + 64] + bytes(512) + data[start + 576 :])
    assert (compiles(), compiles(), len(objectives)) == (True, False, 1)


def imported_files(tree):
    """Map each name that a module imports from the package to its file."""
    files = {}
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("staffopt"):
            place = ROOT / node.module.replace(".", "/")
            for alias in node.names:
                submodule = place / f"{alias.name}.py"
                files[alias.asname or alias.name] = (
                    submodule if submodule.exists() else place.with_suffix(".py")
                )
    return files


def compiled_names(tree):
    """Yield the names that compiled code uses, and those behind its constants."""
    for node in tree.body:
        decorators = {ast.unparse(each) for each in getattr(node, "decorator_list", ())}
        is_compiled = decorators & {
            "kernel",
            "allocating_kernel",
            "subroutine",
            "inlined",
        }
        is_constant = (
            isinstance(node, ast.Assign) and ast.unparse(node.targets[0]).isupper()
        )
        statements = []
        if is_compiled:
            statements = node.body
        elif is_constant:
            statements = [node.value]
        for statement in statements:
            yield from (
                each.id for each in ast.walk(statement) if isinstance(each, ast.Name)
            )


def test_the_cache_key_covers_all_that_compiled_code_uses():
    """Otherwise an edit or an upgrade would leave stale machine code in use."""
    kernels = [
        path
        for path in (ROOT / "staffopt").rglob("*.py")
        if "jit.decorators import" in path.read_text()
    ]
    assert len(kernels) > 20
    for path in kernels:
        tree = ast.parse(path.read_text())
        files = imported_files(tree)
        used = {files[name] for name in compiled_names(tree) if name in files}
        assert used <= set(covered_sources(path)), path
