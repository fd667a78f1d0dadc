"""Instances and solutions of each problem, their generators, and the files that hold them."""
