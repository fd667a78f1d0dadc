"""Check a VIPR certificate in exact arithmetic, without any solver.

- `verifying` checks that the file is about the given instance, and that its solution
  passes the problem's checker. Start there.
- `rules` checks the proof itself, by the rules of the format.
- `rows` defines the linear constraints with which the proof works.
- `tokens` splits the file into names and numbers.
"""
