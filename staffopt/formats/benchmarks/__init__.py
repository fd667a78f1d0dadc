"""The text formats of published benchmark sets.

`detection` tells the formats apart, and `unsupported_formats` names those of problems
that staffopt does not solve. Each reader returns a `Document`:

- `solomon`, with `solomon_preamble`: VRPTW files, and Dumas's TSPTW files.
- `vrplib`, with `vrplib_syntax`, `vrplib_distances` and `vrplib_vehicles`: VRPLIB and
  TSPLIB.
- `cordeau`: several depots, or site-dependent vehicles.
- `kovacs`: technicians with skill levels.
- `orlib`: OR-Library's assignment files, and TSPTW matrices.

The routing readers share `nodes`, which makes a document from a table of nodes.
`routing_options` then applies --first and --skills.
"""
