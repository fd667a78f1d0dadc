"""Results that `solve` saved, read back. Their solutions are checked again, and only a sealed bound is believed."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from staffopt.core.errors import ContradictionError, InputError, format_number, listed
from staffopt.core.notes import note
from staffopt.formats.files import disk, json_files, text
from staffopt.formats.reading import read_solution
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.running import provenance
from staffopt.running.result import Result, make_result, sign_of
from staffopt.validation.references.releases import OTHER_RELEASE, rechecked
from staffopt.validation.references.selection import has_a_claim


class NoResult(InputError):
    """The file is something else."""


@dataclass(frozen=True)
class SavedResult:
    source: str
    document: Mapping[str, Any]

    @classmethod
    def of(cls, given: Any) -> "SavedResult":
        """From a path, a Result or its document; or from the document of `gap`, which holds one."""
        source, document = (
            "the reference",
            given.to_dict() if hasattr(given, "to_dict") else given,
        )
        if isinstance(given, str | os.PathLike):
            source, data = str(given), disk.read_bytes(Path(given))
            content = (
                "" if data.startswith(b"PK") else text.decode(data, source, None).text
            )
            document = (
                json_files.parse(content, source)
                if content.lstrip().startswith("{")
                else None
            )
        if isinstance(document, Mapping):
            document = document.get("reference", document)
        if not (
            isinstance(document, Mapping) and {"status", "solution"} <= document.keys()
        ):
            raise NoResult(
                f"{source}: this is no saved result; `solve -o FILE.json` writes one"
            )
        return cls(source, document)

    @property
    def fingerprint(self) -> Any:
        return self.document.get("fingerprint")

    def result_for(self, instance: Instance) -> Result:
        """Check the result against the instance, and return what holds of it.

        If it comes back without its bound, a note or its `caveats` say why.
        """
        self._require_of(instance)
        origin = {"saved_in": self.source}
        found = make_result(
            instance, self.source, Outcome(self._solution(instance), details=origin)
        )
        if found.failure:
            return self._rejected(found)
        if doubt := self._doubt(found):
            note(f"{self.source}: {doubt}, so {_what_is_used(found)}")
            return found
        result = (
            found if self.document.get("seal") is None else self._with_claims(found)
        )
        if has_a_claim(result) or result.caveats:
            return result
        return replace(
            found,
            caveats=(f"{self.source}: it has no bound, so {_what_is_used(found)}",),
        )

    def _rejected(self, found: Result) -> Result:
        """Another release may have accepted the solution. Only a seal names the release."""
        seal = self.document.get("seal")
        if isinstance(seal, dict) and not self._is_of_another_release():
            raise InputError(
                f"{self.source}: it is no reference for {found.instance.name}: {found.reason}"
            )
        caveat = f"{self.source}: nothing of it is used, as this release's checker rejects it ({found.reason})"
        return replace(found, caveats=(caveat,))

    def _is_of_another_release(self) -> bool:
        """A bound that was passed on, as `gap --json` does, keeps its mark under a new seal."""
        details = self.document.get("details")
        was_passed_on = isinstance(details, Mapping) and OTHER_RELEASE in details
        return (
            was_passed_on
            or self.document["seal"].get("release") != provenance.release()
        )

    def _with_claims(self, found: Result) -> Result:
        instance = found.instance
        status = self.document["status"]
        method = str(self.document.get("method"))
        stated_seconds = self.document.get("seconds", 0)
        seconds = float(stated_seconds) if _is_number(stated_seconds) else 0.0
        secondary_bound = self.document["seal"].get("secondary_bound")
        outcome = Outcome(
            found.solution,
            self._bound(instance),
            secondary_bound,
            details=found.details,
        )
        if self._is_of_another_release():
            result = rechecked(replace(found, seconds=seconds), outcome, status)
            if not has_a_claim(result):
                return result
            result = replace(result, method=method)
            note(
                "a saved bound was proved by another release of staffopt, and is used unless a solution beats it"
            )
        else:
            try:
                result = make_result(instance, method, outcome, seconds)
            except ContradictionError as error:
                raise ContradictionError(f"{self.source}: {error}") from None
        if result.status != status:
            note(
                f"{self.source}: it says {status}, but what it holds is {result.status}"
            )
        reason = str(self.document.get("reason") or "the file gives no reason")
        return result if result.solution is not None else replace(result, reason=reason)

    def _require_of(self, instance: Instance) -> None:
        """Files of the first releases have no fingerprint, but do name the problem and its conventions."""
        facts = {"problem": instance.problem, **instance.conventions}
        differences = [
            f"its {key} is {self.document[key]}, not {ours}"
            for key, ours in facts.items()
            if self.document.get(key, ours) != ours
        ]
        if differences or self.fingerprint not in (
            None,
            provenance.fingerprint(instance),
        ):
            cause = (
                listed(differences) or "the data, a setting or a reading option differs"
            )
            raise InputError(
                f"{self.source}: it is a result for another instance than {instance.name}: {cause}"
            )

    def _solution(self, instance: Instance) -> Any:
        try:
            return (
                None
                if self.document["solution"] is None
                else read_solution(instance, dict(self.document))
            )
        except InputError as error:
            raise InputError(
                f"{self.source}: it is no reference for {instance.name}: {error}"
            ) from None

    def _doubt(self, found: Result) -> str | None:
        """Why its bound is not believed."""
        stated: list[Any] = [
            self.document.get(key) for key in ("seal", "bound", "objective")
        ]
        seal, bound, objective = stated
        if (
            seal is None
            and bound is None
            and self.document["status"] not in ("optimal", "infeasible")
        ):
            return None
        if self.fingerprint is None:
            return "it has no fingerprint that ties its bound to this instance"
        if seal is None and self.document.get("method") == provenance.LIVE_MODEL:
            return "its bound is that of a live model, which may have been edited"
        if not provenance.is_intact(seal, self.fingerprint) or not _follows(
            bound, seal["bound"], sign_of(found.instance)
        ):
            return "its bound has been changed since it was saved"
        if found.objective is not None and not (
            _is_number(objective)
            and abs(objective - found.objective)
            <= found.instance.tolerance(found.objective)
        ):
            return f"it states the objective {objective}, and the checker finds {format_number(found.objective)}"
        return None

    def _bound(self, instance: Instance) -> float | None:
        return (
            sign_of(instance) * float("inf")
            if self.document["seal"]["infeasible"]
            else self.document.get("bound")
        )


def _what_is_used(found: Result) -> str:
    return (
        "nothing of it is used"
        if found.solution is None
        else "only its solution is used"
    )


def _follows(stated: Any, sealed: float | None, sign: int) -> bool:
    """A weaker bound than the sealed one is still a bound."""
    return stated is None or (
        _is_number(stated) and sealed is not None and sign * stated <= sign * sealed
    )


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300
