"""A finished study in the terminal."""

from staffopt.core.errors import counted
from staffopt.report import terminal
from staffopt.report.study import REPORT, claim_rows, findings
from staffopt.validation.study.tables import Study

MOST_CLAIMS = 20


def show_study(study: Study) -> None:
    terminal.say(findings.of_proofs(study), "bold")
    if study.methods:
        terminal.say("")
        unsaid = ({"parameters": study.entries(method)[0].unsaid_parameters} for method in study.methods)
        terminal.show_rows([row | parameters for row, parameters in zip(study.by_method(), unsaid, strict=True)])
    for row in study.failures():
        runs = f"{counted(row['runs'], 'run')} without a valid solution"
        terminal.say(f"{row['method']}: {runs}, first on {row['first_on']}: {row['message']}")
    for sentence in findings.of_claims(study):
        terminal.say("")
        terminal.show_rows(sorted(claim_rows(study), key=lambda row: row["verdict"] != "impossible")[:MOST_CLAIMS])
        terminal.say(sentence + " claims.csv has them all." * (len(study.claims) > MOST_CLAIMS), "bold")
    terminal.say(f"\nreport: {study.folder / REPORT}")
