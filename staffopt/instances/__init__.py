"""Instances and solutions of each problem, with their graph views, generators and examples."""
