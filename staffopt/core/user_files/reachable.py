"""Find the part of a user's files on which one of their functions may depend.

A problem and its heuristics often share a file, and an edit to a heuristic must not
void the proofs. So we leave out each definition that the function cannot reach by name.
Whatever else runs on import is kept, since it may change anything. Nothing here runs
the user's code.
"""

import ast
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from staffopt.core.user_files.sources import parsed

# Code that uses one of these may reach a definition without spelling out its name.
_REFLECTION = frozenset({
    "__dict__", "__globals__", "__subclasses__", "dir", "eval", "exec", "getattr",
    "getmembers", "globals", "locals", "modules", "vars",
})  # fmt: skip
# Any other decorator might register its function somewhere, as one of a list of rules.
_PLAIN_DECORATORS = frozenset({"cache", "dataclass", "jit", "lru_cache", "njit"})
# These arguments of a problem have no bearing on which solution is valid or best.
_DEFINING_CALLS = ("Problem", "variant")
_OTHER_ARGUMENTS = ("draw", "generate", "methods", "read")
# A script may end in such calls. What it passes to them does not define anything.
_HARNESS_CALLS = ("staffopt.gap", "staffopt.hunt", "staffopt.solve", "staffopt.study")


class _Statement(NamedTuple):
    """A top-level statement. If `defines` is None, it counts whether used or not."""

    node: ast.stmt
    defines: str | None


def reachable_code(
    sources: Mapping[str, bytes], file: str, line: int
) -> list[str] | None:
    """Return the statements that may affect the function at this file and line.

    They come without comments and layout. The result is None if there is no telling
    which statements matter, so that all of the files must count.
    """
    statements: list[_Statement] = []
    for path, source in sources.items():
        own_line = line if path == file else None
        body = parsed(source).body
        if own_line and not any(_spans(node, own_line) for node in body):
            return None
        for node in body:
            statements += _statements_of(node, own_line)

    names = _names_reached(statements)
    if names & _REFLECTION:
        return None
    return [
        ast.unparse(statement.node)
        for statement in statements
        if statement.defines is None or statement.defines in names
    ]


def _statements_of(node: ast.stmt, own_line: int | None) -> Iterator[_Statement]:
    """Yield a statement in the form in which it counts, if it can count at all."""
    if _spans(node, own_line):
        yield _Statement(_without_other_arguments(node, own_line), None)
    elif isinstance(node, ast.Import):
        # Without `as`, the code that uses a module spells out which module that is.
        for alias in node.names:
            if alias.asname:
                yield _Statement(ast.Import([alias]), alias.asname)
    elif isinstance(node, ast.ImportFrom):
        for alias in node.names:
            name = None if alias.name == "*" else alias.asname or alias.name
            yield _Statement(ast.ImportFrom(node.module, [alias], node.level), name)
    elif not _is_docstring(node):
        yield _Statement(_without_other_arguments(node, None), _name_defined(node))


def _name_defined(node: ast.stmt) -> str | None:
    """Return the name that a statement defines, if it does nothing else."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        decorators = {_last_name(decorator) for decorator in node.decorator_list}
        is_subclass = isinstance(node, ast.ClassDef) and bool(node.bases)
        if decorators <= _PLAIN_DECORATORS and not is_subclass:
            return node.name
    if isinstance(node, ast.Assign) and len(node.targets) == 1:
        (target,) = node.targets
        has_effects = any(
            isinstance(part, ast.Call | ast.NamedExpr) for part in ast.walk(node)
        )
        if isinstance(target, ast.Name) and not has_effects:
            return target.id
    return None


def _without_other_arguments(node: ast.stmt, own_line: int | None) -> ast.stmt:
    """Remove, in place, the arguments by which a file only hands functions to us."""
    for call in ast.walk(node):
        if not isinstance(call, ast.Call):
            continue
        if _last_name(call) in _DEFINING_CALLS:
            call.keywords = [
                keyword
                for keyword in call.keywords
                if keyword.arg not in _OTHER_ARGUMENTS or _spans(keyword, own_line)
            ]
        elif ast.unparse(call.func) in _HARNESS_CALLS and not _spans(call, own_line):
            call.args = []
            call.keywords = []
    return node


def _names_reached(statements: Sequence[_Statement]) -> set[str]:
    """Return the names used by the statements that count, and by all that these use.

    All files and scopes share one name space here, which can only keep too much.
    """
    pending = [each.node for each in statements if each.defines is None]
    definitions: dict[str, list[ast.stmt]] = {}
    for node, name in statements:
        if name is not None:
            definitions.setdefault(name, []).append(node)
    reached = set()
    while pending:
        for name in _names_in(pending.pop()):
            reached.add(name)
            pending += definitions.pop(name, [])
    return reached


def _names_in(statement: ast.stmt) -> Iterator[str]:
    for node in ast.walk(statement):
        if isinstance(node, ast.Name):
            yield node.id
        elif isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.alias):
            yield node.name


def _last_name(expression: ast.expr) -> str:
    """Return "njit" for `njit`, for `numba.njit` and for `numba.njit(cache=True)`."""
    if isinstance(expression, ast.Call):
        expression = expression.func
    return ast.unparse(expression).rpartition(".")[2]


def _spans(node: ast.stmt | ast.expr | ast.keyword, line: int | None) -> bool:
    """Tell whether a line lies in a node. A function begins at its first decorator."""
    if line is None:
        return False
    decorators = getattr(node, "decorator_list", [])
    first = min(part.lineno for part in [node, *decorators])
    return first <= line <= (node.end_lineno or first)


def _is_docstring(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
