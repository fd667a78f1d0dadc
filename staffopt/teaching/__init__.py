"""Show how the formulations work, and judge a student's own.

- `explaining` describes and compares our formulations, and solves one without some of
  its constraints.
- `inside` reports a model's LP relaxation and its branch-and-bound tree.
- `judging` compares a user's model with an instance's true optimum.
- `exporting` writes a model as an LP or MPS file.
"""
