"""Routing solutions that list tasks and name no technicians.

`sol_files` handles CVRPLIB's and SINTEF's files, and `route_lists` reads Python lists.
Both leave it to `staffing` to choose a technician type for each route.
"""
