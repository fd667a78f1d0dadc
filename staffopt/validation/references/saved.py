"""Read back the results that `solve` saved.

A saved solution is checked again. A saved bound cannot be, so it is believed only if
its provenance, the document's `seal`, is intact and ties it to this instance.
"""

import math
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
from staffopt.instances.solution import Solution
from staffopt.running import provenance
from staffopt.running.result import Result, make_result, sign_of
from staffopt.validation.references.releases import OTHER_RELEASE, rechecked
from staffopt.validation.references.selection import has_a_claim

_ZIP_SIGNATURE = b"PK"  # The first bytes of a workbook.
_LARGEST_NUMBER = 1e300


class NotAResultError(InputError):
    """The file or object is something other than a saved result."""


@dataclass(frozen=True)
class SavedResult:
    """The JSON document of a result, and the name of the place that it came from."""

    source: str
    document: Mapping[str, Any]

    @classmethod
    def of(cls, given: object) -> "SavedResult":
        """Load a path, a Result, a Gaps, or the JSON document of either."""
        source = "the reference"
        document = given
        if isinstance(given, str | os.PathLike):
            source = str(given)
            document = _read_json_object(Path(given), source)
        elif hasattr(given, "to_dict"):
            document = given.to_dict()
        if isinstance(document, Mapping):
            document = document.get("reference", document)
        if isinstance(document, Mapping) and {"status", "solution"} <= document.keys():
            return cls(source, document)
        raise NotAResultError(
            f"{source}: this is no saved result; `solve -o FILE.json` writes one"
        )

    @property
    def fingerprint(self) -> str | None:
        """The fingerprint of the instance. Files of the first releases have none."""
        return self.document.get("fingerprint")

    def result_for(self, instance: Instance) -> Result:
        """Check the result against the instance, and return what holds of it.

        If it comes back without its bound, a note or its `caveats` say why.
        """
        self._require_same_instance(instance)
        outcome = Outcome(self._solution(instance), details={"saved_in": self.source})
        checked = make_result(instance, self.source, outcome)
        if checked.failure:
            return self._rejected(checked)
        if reason := self._reason_to_distrust(checked):
            note(f"{self.source}: {reason}, so {_what_is_used(checked)}")
            return checked

        result = checked
        if self.document.get("seal") is not None:
            result = self._with_claims(checked)
        if has_a_claim(result) or result.caveats:
            return result
        caveat = f"{self.source}: it has no bound, so {_what_is_used(checked)}"
        return replace(checked, caveats=(caveat,))

    def _rejected(self, checked: Result) -> Result:
        """Handle a solution that the checker rejects.

        That is an error if this release saved it, which only the provenance can show.
        Another release may have accepted the solution, so it then gets a caveat.
        """
        has_provenance = isinstance(self.document.get("seal"), dict)
        if has_provenance and not self._is_of_another_release():
            raise InputError(
                f"{self.source}: it is no reference for {checked.instance.name}: "
                f"{checked.reason}"
            )
        caveat = (
            f"{self.source}: nothing of it is used, as this release's checker rejects "
            f"it ({checked.reason})"
        )
        return replace(checked, caveats=(caveat,))

    def _is_of_another_release(self) -> bool:
        """Tell whether another release proved the bound.

        `gap --json` passes such a bound on under this release's provenance, and so
        marks it in the details.
        """
        details = self.document.get("details")
        if isinstance(details, Mapping) and OTHER_RELEASE in details:
            return True
        return self.document["seal"].get("release") != provenance.release()

    def _with_claims(self, checked: Result) -> Result:
        """Return the checked solution together with the saved bounds."""
        instance = checked.instance
        status = self.document["status"]
        method = str(self.document.get("method"))
        stated_seconds = self.document.get("seconds", 0)
        seconds = float(stated_seconds) if _is_number(stated_seconds) else 0.0
        bound = self._bound(instance)
        secondary_bound = self.document["seal"].get("secondary_bound")
        outcome = Outcome(
            checked.solution, bound, secondary_bound, details=checked.details
        )

        if self._is_of_another_release():
            result = rechecked(replace(checked, seconds=seconds), outcome, status)
            if not has_a_claim(result):
                return result
            result = replace(result, method=method)
            note(
                "a saved bound was proved by another release of staffopt, and is used "
                "unless a solution beats it"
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
        if result.solution is not None:
            return result
        reason = self.document.get("reason") or "the file gives no reason"
        return replace(result, reason=str(reason))

    def _require_same_instance(self, instance: Instance) -> None:
        """Raise InputError if the result was saved for another instance.

        A file without a fingerprint still names the problem and its conventions.
        """
        expected = {"problem": instance.problem, **instance.conventions}
        differences = [
            f"its {key} is {self.document[key]}, not {value}"
            for key, value in expected.items()
            if self.document.get(key, value) != value
        ]
        if differences:
            cause = listed(differences)
        elif self._has_another_definition(instance):
            raise InputError(
                f"{self.source}: the definition of {instance.problem} has changed "
                f"since this result was saved; solve {instance.name} again"
            )
        elif self.fingerprint not in (None, provenance.fingerprint(instance)):
            cause = "the data, a setting or a reading option differs"
        else:
            return
        raise InputError(
            f"{self.source}: it is a result for another instance than "
            f"{instance.name}: {cause}"
        )

    def _has_another_definition(self, instance: Instance) -> bool:
        stated = self.document.get("definition")
        return stated not in (None, provenance.definition_digest(instance))

    def _solution(self, instance: Instance) -> Solution | None:
        if self.document["solution"] is None:
            return None
        try:
            return read_solution(instance, dict(self.document))
        except InputError as error:
            raise InputError(
                f"{self.source}: it is no reference for {instance.name}: {error}"
            ) from None

    def _reason_to_distrust(self, checked: Result) -> str | None:
        """Return why the saved claims are not believed, or None if nothing is amiss."""
        seal: Any = self.document.get("seal")
        bound = self.document.get("bound")
        claims_a_proof = self.document["status"] in ("optimal", "infeasible")
        if seal is None and bound is None and not claims_a_proof:
            return None
        if self.fingerprint is None:
            return "it has no fingerprint that ties its bound to this instance"
        if seal is None and self.document.get("method") == provenance.LIVE_MODEL:
            return "its bound is that of a live model, which may have been edited"
        is_intact = provenance.is_intact(seal, self.fingerprint)
        sign = sign_of(checked.instance)
        if not is_intact or not _is_implied(bound, seal["bound"], sign):
            return "its bound has been changed since it was saved"
        return self._objective_mismatch(checked)

    def _objective_mismatch(self, checked: Result) -> str | None:
        """Describe how the stated objective differs from the checker's, if it does."""
        if checked.objective is None:
            return None
        stated: Any = self.document.get("objective")
        tolerance = checked.instance.tolerance(checked.objective)
        if _is_number(stated) and abs(stated - checked.objective) <= tolerance:
            return None
        return (
            f"it states the objective {stated}, and the checker finds "
            f"{format_number(checked.objective)}"
        )

    def _bound(self, instance: Instance) -> float | None:
        if self.document["seal"]["infeasible"]:
            return sign_of(instance) * math.inf
        return self.document.get("bound")


def _read_json_object(path: Path, source: str) -> object:
    """Return the JSON object in the file, or None if the file is of another format."""
    data = disk.read_bytes(path)
    if data.startswith(_ZIP_SIGNATURE):
        return None
    content = text.decode(data, source, None).text
    if not content.lstrip().startswith("{"):
        return None
    return json_files.parse(content, source)


def _what_is_used(checked: Result) -> str:
    if checked.solution is None:
        return "nothing of it is used"
    return "only its solution is used"


def _is_implied(stated: Any, proved: float | None, sign: int) -> bool:
    """Tell whether the stated bound is no stronger than the bound that was proved."""
    if stated is None:
        return True
    if proved is None or not _is_number(stated):
        return False
    return sign * stated <= sign * proved


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < _LARGEST_NUMBER
