"""The rules of technician routing: skills, time windows, shifts and capacities.

A solution gives only the order of the visits. `timetable.py` works out their times,
`checker.py` holds those against the rules, and `day_plan.py` presents them. `brute.py`
solves tiny instances, and `reasons.py` explains why an instance is infeasible.

Task i of the instance is node i + 1. Node 0 stands for either end of a route.
"""
