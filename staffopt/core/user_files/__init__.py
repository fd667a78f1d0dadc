"""Users' own Python files.

`importing` runs such a file as Python itself would, and undoes the import afterwards.
It gets the file and its neighbours from `sources`, a name for an awkward file from
`by_path`, and keeps the user's own Numba cache usable through `numba_cache`.
`identity` tells when a user's function has changed, from the code that `reachable`
finds.
"""
