"""Bounds that need no pricing, and so come within seconds at any size. docs/bounds.md says why each is valid."""
