"""Models in .lp and .mps files, and the solution files that solvers write for them.

HiGHS parses a model (`reading`). Before that, `lp` and `mps` look through the text for
whatever HiGHS would drop, misread or refuse needlessly. `solutions` reads and writes
lists of variable and value.
"""
