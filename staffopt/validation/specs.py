"""Parse the text that names a method: `label=method(name=value, ...)`.

The label and the parameters are optional. A command is `label=command line`.
"""

import ast
import json
import os
import re
import shutil
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from staffopt.core.errors import InputError, notices, quoted

# A method or a model as the user names it in Python, and one or several of them.
Source = str | Callable[..., Any]
Sources = Source | Iterable[Source] | Mapping[str, Source]

_METHOD = re.compile(
    r"""
    (?: (?P<label> (?: [^=()] | \([^=()]*\) )+ ) = )? \s*
    (?P<method> .+?\.py:\w+ | [\w:.+-]+ ) \s*
    (?: \( (?P<arguments> .* ) \) )? \s*
    """,
    re.DOTALL | re.VERBOSE,
)
# The three ways to label a command: fast=prog, "my greedy"=prog and my greedy=prog.
_ONE_WORD_LABEL = re.compile(r"\s*(?P<label>[\w.+-]+)=(?P<command>.+)", re.DOTALL)
_QUOTED_LABEL = re.compile(
    r"""\s*(["'])(?P<label>[^"'=]+)\1\s*=(?P<command>.+)""", re.DOTALL
)
_LONG_LABEL = re.compile(
    r"""(?P<label>[^"'={}]+)=\s*(?P<program>"[^"]+"|'[^']+'|\S+).*""", re.DOTALL
)
_ENVIRONMENT_VARIABLE = re.compile(r"[A-Z\d]+_[A-Z\d_]+")
_BOOLEANS = {"true": True, "false": False}


class Verbatim(str):
    """Text that is meant as text, even if it looks like a number."""


class Spec(NamedTuple):
    """The parts of the text that names a method, a model or a command."""

    label: str | None
    method: str
    parameters: dict[str, Any]

    @property
    def names_a_file(self) -> bool:
        """Whether the method is in a user's Python file, and not in the catalog."""
        return self.method.endswith(".py") or ".py:" in self.method


def labelled(sources: Sources) -> list[tuple[str | None, Source]]:
    """Return each source with its label, which is its key in a dict and else None."""
    if isinstance(sources, str) or callable(sources):
        return [(None, sources)]
    if isinstance(sources, Mapping):
        return list(sources.items())
    return [(None, source) for source in sources]


def method_spec(text: str) -> Spec:
    """Split `LABEL=METHOD(NAME=VALUE, ...)` into its parts."""
    match = _METHOD.fullmatch(text)
    if match is None:
        if "(" in text and not text.endswith(".py"):
            raise InputError(
                f"--method {quoted(text)}: expected METHOD, METHOD(NAME=VALUE, ...) "
                "or LABEL=METHOD"
            )
        return Spec(None, text, {})

    label, method, arguments = match.groups()
    parameters = _parse_arguments(arguments or "", f"--method {quoted(text)}")
    if not label:
        return Spec(None, method, parameters)
    # The equals sign may be part of a file's path.
    joined = f"{label}={method}"
    path, _, _ = joined.rpartition(":")
    if os.path.isfile(path):
        return Spec(None, joined, parameters)
    return Spec(label.strip(), method, parameters)


def command_spec(text: str) -> Spec:
    """Split `LABEL=COMMAND`, in which the label is optional and may hold spaces."""
    if match := _QUOTED_LABEL.fullmatch(text):
        return Spec(match["label"].strip(), match["command"].strip(), {})
    match = _ONE_WORD_LABEL.fullmatch(text)
    if match is None:
        return _with_a_long_label(text)
    if os.path.exists(
        text.split()[0]
    ):  # The equals sign is part of the program's path.
        return Spec(None, text, {})
    label = match["label"]
    if _ENVIRONMENT_VARIABLE.fullmatch(label):
        notices.warning(
            f"--command {quoted(text)}: {label} is read as a label; "
            "to set a variable, begin with env"
        )
    return Spec(label, match["command"].strip(), {})


def _with_a_long_label(text: str) -> Spec:
    """Tell `my greedy=prog` from `prog mode=fast` by where the program stands."""
    unlabelled = Spec(None, text, {})
    match = _LONG_LABEL.fullmatch(text)
    if match is None:
        return unlabelled
    label = match["label"].strip()
    program = match["program"].strip("\"'")
    if not label or not shutil.which(program):
        return unlabelled

    words = label.split()
    is_option_or_variable = words[-1].startswith("-") or words[-1].isupper()
    if shutil.which(text.split()[0]):
        if not is_option_or_variable:
            notices.warning(
                f"--command {quoted(text)}: {words[0]} is read as the program; "
                f"if {quoted(label)} is a label, put it in quotes"
            )
        return unlabelled
    if words[-1].startswith("--"):  # The program may exist only on a cluster.
        return unlabelled
    _, _, command = text.partition("=")
    return Spec(label, command.strip(), {})


def parse_value(value: object) -> Any:
    """Return the value that the text of `--set` stands for, such as a number."""
    if not isinstance(value, str) or isinstance(value, Verbatim):
        return value
    try:
        return json.loads(value)
    except ValueError:
        return value


def assignments(parameters: Mapping[str, object]) -> str:
    """Return the parameters as the text `name=value, ...`."""
    return ", ".join(f"{name}={_as_text(value)}" for name, value in parameters.items())


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return str(value)


def as_json(parameters: Mapping[str, object]) -> dict[str, Any]:
    """Return the parameters as JSON values. Any other object becomes its `repr`."""
    text = json.dumps(parameters, default=repr, skipkeys=True)
    return json.loads(text, parse_constant=str)


def _parse_arguments(arguments: str, place: str) -> dict[str, Any]:
    """Parse `NAME=VALUE, ...` as the keywords of a Python call, evaluating nothing."""
    try:
        call = ast.parse(f"method({arguments})", mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        call = None
    if (
        not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name))
        or call.args
    ):
        raise InputError(f"{place}: expected NAME=VALUE, ... in the brackets")
    values: dict[str, Any] = {}
    for keyword in call.keywords:
        name = keyword.arg
        if name is None or name in values:
            raise InputError(
                f"{place}: each parameter needs a name, and may stand once"
            )
        values[name] = _parse_literal(keyword.value, f"{place}, {name}")
    return values


def _parse_literal(node: ast.expr, place: str) -> Any:
    """Return a literal's value. A bare word is text, as a shell makes quoting hard."""
    if isinstance(node, ast.Name):
        return _BOOLEANS.get(node.id, Verbatim(node.id))
    try:
        value = ast.literal_eval(node)
        json.dumps(value, allow_nan=False, sort_keys=True)  # Refuse what is not JSON.
    except (ValueError, TypeError):
        raise InputError(
            f"{place}: expected a number, a word, quoted text or a list; "
            "nothing is evaluated"
        ) from None
    if isinstance(value, str):
        return Verbatim(value)
    return value
