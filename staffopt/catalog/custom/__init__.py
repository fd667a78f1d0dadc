"""Problems that users define, turned into the same parts that ours consist of.

`definition` holds and validates what the user gave to `Problem`, and `assembly` makes
the parts from it. `instance` builds the user's models on demand, and `precision` says
when two objectives are equal. `variables` finds the variables that a solution names,
`decoding` goes between a solved model and a solution, and `checking` judges one, by the
user's own functions or else by the model. `loading` finds a problem in a user's file,
and `pickling` sends one to another process.
"""
