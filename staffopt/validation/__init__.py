"""The harness that measures methods against proven optima and valid bounds.

No method is trusted. Its solution is scored by the problem's checker and compared with
a *reference*: the best valid solution known, together with the best bound known. Every
solution is also tested against every bound, so a wrong proof ends in an error.

Start with `gaps.py`, which does this for one instance.

- `specs.py` parses the text that names a method, and `compared_methods.py` runs the
  method, whether it is built in or the user's.
- `gap_entries.py` holds one solution's distance from the reference.
- `cross_check.py` solves the instance again by independent exact methods.
- `references/` builds the reference, also from results that were saved earlier.
- `user_code/` runs users' functions, programs and models in a separate process.
- `hunt/` searches for a small instance on which a method or a model is wrong.
- `study/` runs many methods on many instances under many seeds.
- `statistics/` has the rank tests and InterCriteria Analysis.
- `reproduce/` reruns the experiments of the five papers.
"""
