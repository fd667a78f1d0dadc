"""Formulations in Pyomo and PuLP, the drivers that solve them, and the exact methods built on those."""
