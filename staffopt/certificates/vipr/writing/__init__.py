"""Find a proof of an instance's optimum, and write it as a VIPR certificate.

A plain branch-and-bound runs in floating point. Its tree and its dual values then serve
as hints for a proof in exact arithmetic.

- `certifying` runs the steps and writes the file. Start there.
- `solutions` turns a checked solution into exact values of the model's variables.
- `derivations` turns the tree into the derivations of the certificate.
- `derived_rows` numbers those derivations and writes their text.
"""
