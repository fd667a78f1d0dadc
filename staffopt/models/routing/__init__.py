"""Three formulations of technician routing with time windows and skills.

The problem is from Z. Zuo, Y. Li, J. Fu and J. Wu, "Human resource scheduling model and
algorithm with time windows and multi-skill constraints", Mathematics 7(7), 598, 2019.

- `with_pyomo.py` and `with_pulp.py` have the paper's arc model, which has a copy of
  every arc for each technician. `sizing.py` works out how many technicians it needs.
- `tight.py` has a smaller arc model with arcs by technician type, which covers every
  feature of a crew. Its sets, parameters and variables are in `tight_symbols.py`.
- `set_partitioning.py` has a variable for each route. It is the master problem of the
  exact method.

`variables.py` converts between the arc models' variables and routes.
"""
