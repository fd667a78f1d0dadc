"""Results for people: terminal text, documents, pictures and a study's report.

What a command prints
    `terminal.py` for results, verdicts and gaps; `inspection.py` and
    `inspected_tables.py` for `inspect`; `inventory.py` for `list`; `proofs.py` for
    certificates; and `progress.py` for the progress and the notes on standard error.
What `explain` says
    `explanation.py` is the way in, and `explanation_sections.py` does the solving.
    `lessons.py`, `formulations.py` and `steps.py` (with `algorithms/`) put the findings
    into words, and `documents.py` renders them as text, Markdown, LaTeX or HTML.
Pictures and studies
    `plots/` draws, and `study/` writes a study's HTML page, tables and figures.
What all of these share
    `cells.py` formats numbers and headings, and `latex.py` escapes text for LaTeX.
"""
