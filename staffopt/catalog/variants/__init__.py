"""Variants: one of our problems with a user's own tables, rules and costs.

`definition` holds what the user gave, and `assembly` makes a problem's parts from it.
An instance (`instance`) is one of the base's with a wider `schema`. Its model is the
base's editable one after the user's edit (`modelling`), which `edit_notes` describes.
`checking` judges a solution, and `base_methods` runs the base's algorithms, which bound
a variant that only restricts.
"""
