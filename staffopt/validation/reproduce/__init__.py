"""Rerun the five papers' experiments, with their figures beside ours and the optimum.

Each paper's module has a function `sections`, which yields one table at a time.
`experiment.py` has what they share, and `published.json` the longer published tables.

- `schiff.py`: K. Schiff, *Logistic staff management: ant algorithm for the optimal team
  creation* (2019, doi:10.21008/j.2083-4950.2019.9.1.5).
- `klimek.py`: M. Klimek, *The problem of random assignment of workers to workplaces
  with regard to job rotation* (in Polish).
- `workforce.py`: the paper on a hybrid ant colony algorithm for workforce planning,
  with InterCriteria Analysis, which the manual calls "the workforce paper".
- `andreica.py`: M. I. Andreica, R. Andreica and A. Andreica, *Minimum dissatisfaction
  personnel scheduling* (2008).
- `zuo.py` and `zuo_comparison.py`: Z. Zuo, Y. Li, J. Fu and J. Wu, *Human resource
  scheduling model and algorithm with time windows and multi-skill constraints*
  (Mathematics 7(7), 598, 2019).
"""

from staffopt.validation.reproduce import andreica, klimek, schiff, workforce, zuo

PAPERS = {
    "schiff": schiff.sections,
    "klimek": klimek.sections,
    "workforce": workforce.sections,
    "andreica": andreica.sections,
    "zuo": zuo.sections,
}
