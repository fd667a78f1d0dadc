"""Judging saved solutions against saved references."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import staffopt
from benchmarks.measuring import Report, best_times, figures, table

PROOF_SECONDS = 1  # for making each reference beforehand, which is not timed; a longer proof is no slower to read


def solomon(data: Path) -> Report:
    """The whole command in a new process, into a new folder each time."""
    files, studies = sorted((data / "solomon").glob("*.txt")), []
    with tempfile.TemporaryDirectory() as name:
        (references := Path(name) / "references").mkdir()
        for file in files:
            instance = staffopt.read(file, rounding="trunc1")
            proof = staffopt.solve(
                instance, start=file.with_suffix(".sol"), time_limit=PROOF_SECONDS
            )
            staffopt.write(proof, references / f"{file.stem}.json")

        def judge() -> None:
            options = [
                "--rounding",
                "trunc1",
                "--solutions",
                f"published={data / 'solomon'}",
                "--group",
                r"^[A-Z]+\d",
            ]
            options += [
                "--reference",
                str(references),
                "--output",
                f"{name}/{len(studies)}",
                "--json",
            ]
            command = [
                sys.executable,
                "-m",
                "staffopt",
                "study",
                *map(str, files),
                *options,
            ]
            studies.append(
                json.loads(
                    subprocess.run(command, capture_output=True, check=True).stdout
                )
            )

        (seconds,) = best_times(judge, repeats=3)
    valid, proofs = studies[0]["methods"][0]["valid"], studies[0]["new_runs"]
    yield table(
        ["Valid solutions", "New proofs", "Seconds, report included"],
        [(valid, proofs, seconds)],
    )
    yield figures(
        (
            "The whole command",
            f"{seconds:.1f} s",
            "20 s",
            seconds < 20 and (valid, proofs) == (56, 0),
        )
    )
