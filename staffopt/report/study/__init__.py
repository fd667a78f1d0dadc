"""A study's report: a self-contained HTML page, CSV and LaTeX tables, and PDF figures.

`writing.py` gathers all of these and writes them into the study's folder. The page is
`report.html.jinja`, and opens with the sentences of `findings.py`.

The main table has the instances down and the methods across, as papers print it.
`comparison.py` fills it, `comparison_table.py` defines its parts, `legend.py` words its
caption, and `typesetting.py` sets it in LaTeX.

`pictures.py` chooses what to draw. `figures.py` and `convergence.py` draw the charts
that compare the methods. `summary.py` prints a finished study in the terminal.
"""

from staffopt.report.study.writing import write_report

__all__ = ["write_report"]
