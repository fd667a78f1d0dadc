"""Proofs of optimality that anyone can check, without trusting a solver.

`vipr` writes and verifies the branch-and-bound proof of a MILP formulation.
"""
