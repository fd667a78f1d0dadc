"""Checkers and brute force for each problem; then gaps, studies and statistics."""
