"""The command `icra`."""

from pathlib import Path
from typing import Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json
from staffopt.core.notes import noting


@command
def icra(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE", help="CSV or .xlsx: a row an object, a column a criterion."
        ),
    ],
    variant: Annotated[
        str,
        typer.Option(
            metavar="V", help="mu-biased, unbiased, nu-biased, balanced or weighted."
        ),
    ] = "mu-biased",
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the triangle: .png, .svg or .pdf."),
    ] = None,
    encoding: options.Encoding = None,
    decimal: options.DecimalMark = None,
    strict: options.Strict = False,
    as_json: options.Json = False,
) -> None:
    """InterCriteria Analysis: how far each two columns of a table agree on the order of
    its rows.
    """
    from staffopt.formats.results import criteria
    from staffopt.formats.tables import tabular
    from staffopt.report import terminal
    from staffopt.validation.statistics.icra import analyse

    with noting():
        sheet = tabular.only_sheet(table, tabular.Dialect(encoding, decimal))
        names, values = criteria.read(sheet)
    agreement = analyse(names, values, variant, str(table))
    if plot:
        from staffopt.report.plots import canvas, triangle

        canvas.save(triangle.triangle(agreement), plot)
    if as_json:
        print_json(agreement.to_dict())
    else:
        terminal.show_rows(agreement.pairs())
