"""A finished study in the terminal."""

from staffopt.core.errors import counted
from staffopt.report import terminal
from staffopt.report.study import findings
from staffopt.report.study.writing import REPORT, claim_rows
from staffopt.validation.study.tables import Row, Study

SHOWN_CLAIMS = 20


def show_study(study: Study) -> None:
    """Print what is proved, how each method did, and where the report is."""
    terminal.show_status(findings.of_proofs(study), "bold", study.remarks)
    if study.methods:
        terminal.say("")
        terminal.show_rows([_method_row(study, row) for row in study.by_method()])
    for failure in study.failures():
        runs = f"{counted(failure['runs'], 'run')} without a valid solution"
        first = f"first on {failure['first_on']}: {failure['message']}"
        terminal.say(f"{failure['method']}: {runs}, {first}")
    if study.claims:
        _show_claims(study)
    terminal.say(f"\nreport: {study.folder / REPORT}")


def _method_row(study: Study, row: Row) -> Row:
    """Return a method's row, with just the parameters that its label does not show."""
    method = row["method"]
    parameters = study.entries(method)[0].parameters_not_in_label
    others = {key: value for key, value in row.items() if key != "parameters"}
    return {"method": method, "parameters": parameters, **others}


def _show_claims(study: Study) -> None:
    """Print the published values, with the impossible ones first."""
    rows = sorted(claim_rows(study), key=lambda row: row["verdict"] != "impossible")
    terminal.say("")
    terminal.show_rows(rows[:SHOWN_CLAIMS])
    sentence = findings.of_claims(study)
    if len(rows) > SHOWN_CLAIMS:
        sentence += " claims.csv has them all."
    terminal.say(sentence, "bold")
