"""Certificates in the VIPR 1.0 format.

A certificate is a text file. It states a mixed-integer program in rational numbers, a
solution, and derivations from which a bound on the optimum follows. The format is that
of K. K. H. Cheung, A. Gleixner and D. E. Steffy, "Verifying Integer Programming
Results", IPCO 2017.

- `statement` turns an instance's formulation into the program that a certificate must
  state. Start there. It converts floats with `rationals`, takes its words from `names`,
  merges two objectives with `levels`, and reports with `claims`.
- `writing` finds a proof and writes the file.
- `verification` checks a file.

Writing and verification share only the statement, so a bug in the search cannot make a
false proof pass.
"""
