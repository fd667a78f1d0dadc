"""What ties a saved bound to its instance, so that no other instance, model or edit can borrow it.

It guards against accidents and edits by hand. Whoever reads this file can forge a seal.
"""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any, Protocol

from staffopt.instances.base import Instance

LIVE_MODEL = "model"  # the method of a result whose bound speaks of a user's edited model, and not of the instance


class SealedResult(Protocol):
    """What is sealed of a Result."""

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


def digest(*parts: Any) -> str:
    return hashlib.sha256(
        json.dumps(parts, sort_keys=True, default=repr).encode()
    ).hexdigest()


def fingerprint(instance: Instance) -> str:
    """Of all that it holds but its name. A convention counts the same whether it is stated or the default."""
    return digest(instance.to_dict() | instance.conventions | {"name": None})


@cache
def release() -> str:
    """Names the source code, which a version number does only as long as someone remembers to raise it."""
    sources = sorted(
        Path(__file__).parents[1].rglob("*.py"), key=lambda path: path.parts
    )
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[
        :12
    ]


def sealed(result: SealedResult) -> dict[str, Any]:
    """The keys `fingerprint` and `seal` of a result's document. Only what is proved of the instance gets a seal."""
    of_instance, infeasible = (
        fingerprint(result.instance),
        result.status == "infeasible",
    )
    if result.method == LIVE_MODEL or (result.bound is None and not infeasible):
        return {"fingerprint": of_instance, "seal": None}
    seal = {
        "bound": result.bound,
        "secondary_bound": result.secondary_bound,
        "infeasible": infeasible,
    }
    stamped = seal | {"release": release()}
    return {
        "fingerprint": of_instance,
        "seal": stamped | {"checksum": _checksum(of_instance, stamped)},
    }


def is_intact(seal: Any, of_instance: str) -> bool:
    return isinstance(seal, dict) and seal.get("checksum") == _checksum(
        of_instance, seal
    )


def _checksum(of_instance: str, seal: dict[str, Any]) -> str:
    """Other programs that rewrite JSON turn 54.0 into 54, which changes nothing."""
    facts = (
        seal.get(key) for key in ("bound", "secondary_bound", "infeasible", "release")
    )
    plain = [
        int(fact) if isinstance(fact, float) and fact.is_integer() else fact
        for fact in facts
    ]
    return digest(of_instance, plain)[:32]
