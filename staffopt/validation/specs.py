"""A method as the user names it: `label=method(name=value, ...)`, of which only the method is needed."""

import ast
import json
import os
import re
import shutil
from collections.abc import Mapping
from typing import Any, NamedTuple

from staffopt.core.errors import InputError, notices, quoted

_LABEL = r"(?:[^=()]|\([^=()]*\))+"
_METHOD = re.compile(
    rf"(?:({_LABEL})=)?\s*(.+?\.py:\w+|[\w:-]+)\s*(?:\((.*)\))?\s*", re.S
)
_COMMAND = re.compile(r"\s*([\w.+-]+)=(.+)", re.S)
_QUOTED_LABEL = re.compile(r"""\s*(["'])([^"'=]+)\1\s*=(.+)""", re.S)
_LONG_LABEL = re.compile(r"""([^"'={}]+)=\s*("[^"]+"|'[^']+'|\S+).*""", re.S)
_TRUTH = {"true": True, "false": False}


class Verbatim(str):
    """Text that is meant as text, even if it looks like a number."""


class Spec(NamedTuple):
    label: str | None
    method: str
    parameters: dict[str, Any]


def method_spec(text: str) -> Spec:
    if (match := _METHOD.fullmatch(text)) is None:
        if "(" in text and not text.endswith(".py"):
            raise InputError(
                f"--method {quoted(text)}: expected METHOD, METHOD(NAME=VALUE, ...) or LABEL=METHOD"
            )
        return Spec(None, text, {})
    label, method, arguments = match.groups()
    if label and os.path.isfile(
        f"{label}={method}".rpartition(":")[0]
    ):  # a path with an equals sign
        label, method = None, f"{label}={method}"
    return Spec(
        label and label.strip(),
        method,
        _literals(arguments or "", f"--method {quoted(text)}"),
    )


def command_spec(text: str) -> Spec:
    """Split `LABEL=COMMAND`, in which the label is optional and may hold spaces."""
    if match := _QUOTED_LABEL.fullmatch(text):
        return Spec(match[2].strip(), match[3].strip(), {})
    if (match := _COMMAND.fullmatch(text)) is None:
        return _with_a_long_label(text)
    if os.path.exists(text.split()[0]):
        return Spec(None, text, {})
    if re.fullmatch(r"[A-Z\d]+_[A-Z\d_]+", match[1]):
        notices.warning(
            f"--command {quoted(text)}: {match[1]} is read as a label; to set a variable, begin with env"
        )
    return Spec(match[1], match[2].strip(), {})


def _with_a_long_label(text: str) -> Spec:
    """Tell `my greedy=prog` from `prog mode=fast` by where the program stands."""
    unlabelled = Spec(None, text, {})
    match = _LONG_LABEL.fullmatch(text)
    if match is None or not match[1].strip() or not shutil.which(match[2].strip("\"'")):
        return unlabelled
    label = match[1].strip()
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
    return Spec(label, text.partition("=")[2].strip(), {})


def assignments(parameters: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={_short(value)}" for name, value in parameters.items())


def _short(value: Any) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def as_json(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """From Python a parameter can be any object, which is then known by its text."""
    return json.loads(
        json.dumps(parameters, default=repr, skipkeys=True), parse_constant=str
    )


def _literals(arguments: str, place: str) -> dict[str, Any]:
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
        if keyword.arg is None or keyword.arg in values:
            raise InputError(
                f"{place}: each parameter needs a name, and may stand once"
            )
        values[keyword.arg] = _literal(keyword.value, f"{place}, {keyword.arg}")
    return values


def _literal(node: ast.expr, place: str) -> Any:
    """A bare word is text, as a shell makes quotes hard to write."""
    if isinstance(node, ast.Name):
        return _TRUTH.get(node.id, Verbatim(node.id))
    try:
        value = ast.literal_eval(node)
        json.dumps(value, allow_nan=False, sort_keys=True)
    except (ValueError, TypeError):
        raise InputError(
            f"{place}: expected a number, a word, quoted text or a list; nothing is evaluated"
        ) from None
    return Verbatim(value) if isinstance(value, str) else value
