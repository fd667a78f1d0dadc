"""The papers' algorithms, and our own."""
