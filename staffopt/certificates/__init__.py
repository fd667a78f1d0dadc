"""Proofs of optimality that anyone can check. Writing and verifying meet only in the statement."""
