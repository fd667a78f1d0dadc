"""The steps of the algorithms that `explain` can show, with a file for each algorithm.

Each file turns the `details` of a result into the blocks of a document. `steps.py`, in
the folder above, picks the file.
"""
