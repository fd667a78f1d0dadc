"""Show how the formulations work, and judge a student's own.

- `built` builds a formulation with names for its parts, and `families` groups the flat
  names of PuLP and of model files.
- `explaining` describes and compares formulations, and solves one without some of its
  constraints. `outlining` describes a model that has no notes of ours.
- `inside` reports a model's LP relaxation and its branch-and-bound tree.
- `judging` compares a user's model with an instance's true optimum.
- `exporting` writes a model as an LP or MPS file, under `portable_names`.
"""
