"""The problem `mip`, whose instances are mixed-integer programs, as in an .lp file.

`instance` holds a program as three tables, so that it is stored, fingerprinted and
shrunk as any instance is. `model` turns the tables into a matrix, and checks solutions
against that matrix. `assembly` lists the problem's parts.
"""
