"""Job rotation as an assignment with two objectives: posts filled, then the penalty.

The model is equations 8 to 16 of M. Klimek, "The problem of random assignment of
workers to workplaces with regard to job rotation" (in Polish). Read `with_pyomo.py`
first. The paper's post j is the pair (k, s) in the code: place s of post type k.
"""
