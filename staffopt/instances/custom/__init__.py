"""The data of a problem that a user defines.

`columns` turns the user's declaration of tables into a schema, after which every file
format works. `instance` is what such instances have in common. A solution is either
rows of the user's own columns (`row_solution`) or the values of the model's variables
(`variable_solution`).
"""
