"""The mixed-integer formulations of the problems, in Pyomo and in PuLP.

A model is teaching material: it keeps its paper's symbols and equation numbers, so that
it can be read beside the paper. No model imports a solver. Each problem's folder has:

- `with_pyomo.py`: the paper's model, with the mathematics stated beside the code.
- `with_pulp.py`: the same model again, written independently in PuLP.
- `variables.py`: `decode` turns the variables' values into a solution, and `encode`
  turns a solution into a start for the solver.
- `editable.py`: the model that a variant edits. It takes no shortcut: each valid plan
  is a solution of it, however bad that plan is for the problem as we state it.

`declare.py` and `declare_pulp.py` have the functions with which models are declared.
`variables.py` has the types that all models share, `names.py` names rows and columns,
and `limits.py` keeps the building of a model within time and memory.

A stored certificate states a model's rows exactly. So a change to the rows, to their
names or order, or to the rounding of a coefficient makes that certificate fail to
verify. Add a new formulation instead.
"""
