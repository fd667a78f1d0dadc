"""The rules of ordered scheduling: each employee has one time, in the given order."""
