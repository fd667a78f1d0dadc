"""The linear assignment problem, with a binary variable for each allowed pair.

The model is equations 1 to 7 in section 2 of M. Klimek, "The problem of random
assignment of workers to workplaces with regard to job rotation" (in Polish). Read
`with_pyomo.py` first.
"""
