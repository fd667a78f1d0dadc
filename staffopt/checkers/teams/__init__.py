"""The rules of team building: disjoint teams with one member from each group."""
