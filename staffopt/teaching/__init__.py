"""Explaining, comparing and exporting formulations."""
