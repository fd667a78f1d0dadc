"""Find a proof of an instance's optimum, and write it as a VIPR certificate.

A plain branch-and-bound runs in floating point. Its tree and its dual values then serve
as hints for a proof in exact arithmetic.

- `certifying` runs the steps and writes the file. Start there.
- `solutions` turns a checked solution into exact values of the model's variables.
  For a user's model it does so through `vertices`.
- `derivations` turns the tree into the derivations of the certificate.
  `dual_repair` corrects its dual values where a variable has no bound.
- `equations` is the exact linear algebra behind `vertices` and `dual_repair`.
- `derived_rows` numbers those derivations and writes their text.
"""
