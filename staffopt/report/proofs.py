"""What `certify` and `verify` print."""

from typing import TYPE_CHECKING

from staffopt.core.errors import counted, format_number
from staffopt.instances.base import Instance
from staffopt.report.terminal import say, show_heading, show_status

if TYPE_CHECKING:
    from staffopt.certificates.vipr.verification.verifying import Verification
    from staffopt.certificates.vipr.writing.certifying import Certification


def show_certification(instance: Instance, certification: "Certification") -> None:
    """Print what a new certificate claims, and its size."""
    show_heading(instance)
    status = certification.status
    origin = f"{certification.method}, {certification.seconds:.2f} s"
    style = "bold green" if status in ("optimal", "infeasible") else "bold yellow"
    headline = f"{status}: {certification.reason} ({origin})"
    show_status(headline, style, certification.remarks)

    nodes = counted(certification.nodes, "node")
    kilobytes = max(1, round(certification.bytes / 1000))
    say(f"wrote {certification.output}: {nodes}, {kilobytes:,} kB")


def show_verification(instance: Instance, verification: "Verification") -> None:
    """Print whether a certificate holds, and what it proves."""
    show_heading(instance)
    if verification.verified:
        headline = f"verified: yes, for {verification.method}"
        show_status(headline, "bold green", verification.remarks)
    else:
        show_status("verified: no", "bold red")
    say(f"bound: {_number_or_none(verification.bound)}")
    say(f"objective: {_number_or_none(verification.objective)}")
    say(f"reason: {verification.reason}")


def _number_or_none(value: float | None) -> str:
    return "none" if value is None else format_number(value)
