"""The time that a study takes to judge saved solutions against saved references."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import staffopt
from benchmarks.measuring import best_times
from benchmarks.reporting import Figure, Figures, Report, table
from benchmarks.sets import solomon_files

# The references are made beforehand, untimed. A longer proof is no slower to read.
PROOF_SECONDS = 1


def solomon(data: Path) -> Report:
    """Time the whole command, in a new process and into a new folder each time."""
    studies = []
    with tempfile.TemporaryDirectory() as folder:
        references = Path(folder, "references")
        _save_references(data, references)

        def judge() -> None:
            output = Path(folder, str(len(studies)))
            studies.append(_run_study(data, references, output))

        (seconds,) = best_times(judge, repeats=3)

    valid = studies[0]["methods"][0]["valid"]
    new_proofs = studies[0]["new_runs"]
    header = ["Valid solutions", "New proofs", "Seconds, report included"]
    yield table(header, [(valid, new_proofs, seconds)])
    is_met = seconds < 20 and valid == 56 and new_proofs == 0
    yield Figures(Figure("The whole command", f"{seconds:.1f} s", "20 s", is_met))


def _save_references(data: Path, folder: Path) -> None:
    folder.mkdir()
    for file in solomon_files(data):
        instance = staffopt.read(file, rounding="trunc1")
        start = file.with_suffix(".sol")
        proof = staffopt.solve(instance, start=start, time_limit=PROOF_SECONDS)
        staffopt.write(proof, folder / f"{file.stem}.json")


def _run_study(data: Path, references: Path, output: Path) -> dict[str, Any]:
    """Run `staffopt study` on the published solutions, and return its JSON."""
    command = [sys.executable, "-m", "staffopt", "study"]
    command += map(str, solomon_files(data))
    command += ["--rounding", "trunc1"]
    command += ["--solutions", f"published={data / 'solomon'}"]
    command += ["--group", r"^[A-Z]+\d"]
    command += ["--reference", str(references)]
    command += ["--output", str(output), "--json"]
    process = subprocess.run(command, capture_output=True, check=True)
    return json.loads(process.stdout)
