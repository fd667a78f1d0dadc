"""Errors, the clock, a run's budget, parameters and the Numba decorators."""
