"""The public functions, a file each. Most are the Python twin of a command.

Each only turns its arguments into the objects that the floors below work with, and
documents them. `staffopt/__init__.py` imports a file when its function is first used.
`arguments` has the types that several functions accept.
"""
