"""Tie a saved bound to the instance for which it was proved.

A result's document holds the instance's fingerprint and a seal: the bounds, the release
that proved them, and a checksum of all these. So a bound cannot be reused for another
instance or an edited model. This guards against accidents and edits by hand, not
against fraud: whoever reads this file can forge a seal.
"""

import hashlib
from functools import cache
from pathlib import Path
from typing import Any, Protocol

from staffopt.core.hashing import digest
from staffopt.instances.base import Instance

# The method name of a result whose bound holds for a user's edited model, and not for
# the instance.
LIVE_MODEL = "model"

_CHECKSUMMED_KEYS = ("bound", "secondary_bound", "infeasible", "release")
# These are numbers of hexadecimal digits.
_RELEASE_LENGTH = 12
_CHECKSUM_LENGTH = 32


class SealedResult(Protocol):
    """The parts of a `Result` on which its seal depends."""

    @property
    def instance(self) -> Instance: ...
    @property
    def method(self) -> str: ...
    @property
    def status(self) -> str: ...
    @property
    def bound(self) -> float | None: ...
    @property
    def secondary_bound(self) -> float | None: ...


def fingerprint(instance: Instance) -> str:
    """Return a hash of all that an instance holds, except its name.

    A convention, such as the rounding rule, counts the same whether it is stated or is
    the default. A user's definition of the problem counts too.
    """
    content = instance.to_dict() | instance.conventions | {"name": None}
    if definition := definition_digest(instance):
        return digest(content, definition)
    return digest(content)


def definition_digest(instance: Instance) -> str | None:
    """Return a hash of the definition of an instance's problem, if a user wrote it."""
    if instance.definition is None:
        return None
    return instance.definition.digest()


@cache
def release() -> str:
    """Return a hash of the package's source code.

    A version number identifies the code only if someone remembers to raise it.
    """
    package = Path(__file__).parents[1]
    sources = sorted(package.rglob("*.py"), key=lambda path: path.parts)
    code = b"".join(path.read_bytes() for path in sources)
    return hashlib.sha256(code).hexdigest()[:_RELEASE_LENGTH]


def provenance_keys(result: SealedResult) -> dict[str, Any]:
    """Return the keys `fingerprint` and `seal` of a result's JSON document.

    The seal is None unless the result proves something about the instance. A user's
    problem also gets the key `definition`, by which a message can tell what changed.
    """
    instance_fingerprint = fingerprint(result.instance)
    keys: dict[str, Any] = {"fingerprint": instance_fingerprint}
    if definition := definition_digest(result.instance):
        keys["definition"] = definition
    is_infeasible = result.status == "infeasible"
    has_proof = result.bound is not None or is_infeasible
    if result.method == LIVE_MODEL or not has_proof:
        return keys | {"seal": None}

    seal = {
        "bound": result.bound,
        "secondary_bound": result.secondary_bound,
        "infeasible": is_infeasible,
        "release": release(),
    }
    checksum = _checksum(instance_fingerprint, seal)
    return keys | {"seal": seal | {"checksum": checksum}}


def is_intact(seal: object, instance_fingerprint: str) -> bool:
    """Return whether a seal is unedited, and was made for this fingerprint."""
    if not isinstance(seal, dict):
        return False
    return seal.get("checksum") == _checksum(instance_fingerprint, seal)


def _checksum(instance_fingerprint: str, seal: dict[str, Any]) -> str:
    values = []
    for key in _CHECKSUMMED_KEYS:
        value = seal.get(key)
        # Other programs that rewrite JSON turn 54.0 into 54, which changes nothing.
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        values.append(value)
    return digest(instance_fingerprint, values)[:_CHECKSUM_LENGTH]
