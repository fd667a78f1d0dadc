"""A finished study in the terminal."""

from staffopt.core.errors import counted
from staffopt.report import terminal
from staffopt.report.study import REPORT, claim_rows, findings
from staffopt.validation.study.tables import Row, Study

MOST_CLAIMS = 20


def show_study(study: Study) -> None:
    terminal.show_status(findings.of_proofs(study), "bold", study.remarks)
    if study.methods:
        terminal.say("")
        terminal.show_rows(
            [_with_unsaid_parameters(study, row) for row in study.by_method()]
        )
    for row in study.failures():
        runs = f"{counted(row['runs'], 'run')} without a valid solution"
        terminal.say(
            f"{row['method']}: {runs}, first on {row['first_on']}: {row['message']}"
        )
    for sentence in findings.of_claims(study):
        terminal.say("")
        terminal.show_rows(
            sorted(claim_rows(study), key=lambda row: row["verdict"] != "impossible")[
                :MOST_CLAIMS
            ]
        )
        terminal.say(
            sentence + " claims.csv has them all." * (len(study.claims) > MOST_CLAIMS),
            "bold",
        )
    terminal.say(f"\nreport: {study.folder / REPORT}")


def _with_unsaid_parameters(study: Study, row: Row) -> Row:
    """Beside the method's name, which may show them already."""
    head = {
        "method": row["method"],
        "parameters": study.entries(row["method"])[0].unsaid_parameters,
    }
    return head | row | head
