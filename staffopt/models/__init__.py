"""Formulations only, in Pyomo and PuLP."""
