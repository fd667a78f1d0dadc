"""The five papers' experiments, rerun, with the published figure, ours, and the optimum or a bound side by side."""

from staffopt.validation.reproduce import andreica, klimek, schiff, workforce, zuo

PAPERS = {
    "schiff": schiff.sections,
    "klimek": klimek.sections,
    "workforce": workforce.sections,
    "andreica": andreica.sections,
    "zuo": zuo.sections,
}
