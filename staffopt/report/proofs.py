"""The terminal side of `certify` and `verify`."""

from typing import TYPE_CHECKING

from staffopt.core.errors import counted, format_number
from staffopt.instances.base import Instance
from staffopt.report.terminal import say, show_heading, show_status

if TYPE_CHECKING:
    from staffopt.certificates.vipr.verification.verifying import Verification
    from staffopt.certificates.vipr.writing.certifying import Certification


def show_certification(instance: Instance, done: "Certification") -> None:
    show_heading(instance)
    is_settled = done.status in ("optimal", "infeasible")
    show_status(
        f"{done.status}: {done.reason} ({done.method}, {done.seconds:.2f} s)",
        f"bold {'green' if is_settled else 'yellow'}",
    )
    say(
        f"wrote {done.output}: {counted(done.nodes, 'node')}, {max(1, round(done.bytes / 1000)):,} kB"
    )


def show_verification(instance: Instance, found: "Verification") -> None:
    show_heading(instance)
    show_status(
        f"verified: {f'yes, for {found.method}' if found.verified else 'no'}",
        f"bold {'green' if found.verified else 'red'}",
    )
    for key in ("bound", "objective"):
        say(
            f"{key}: {'none' if (value := getattr(found, key)) is None else format_number(value)}"
        )
    say(f"reason: {found.reason}")
