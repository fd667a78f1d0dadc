"""One small model in both formats, with its optimum worked out by hand.

The range holds x - z at 1 or more, so z = x - 1 is best. The objective is then
4x + 2y + 9, under 2x + y <= 7.5 and y <= 2. That gives x = 3, y = 1.5, z = 2 and 24.
"""

from pathlib import Path

import staffopt

OPTIMUM = 24
BEST = {"x": 3, "y": 1.5, "z": 2}

LP = """\\ A comment
Maximize
 gain: 3 x + 2 y + z + 10
Subject To
 room: 2 x + y <= 7.5
 spread: 1 <= x - z <= 6
Bounds
 y <= 2
 z free
General
 x
End
"""

MPS = """NAME plan
OBJSENSE
    MAX
ROWS
 N gain
 L room
 G spread
COLUMNS
    M1 'MARKER' 'INTORG'
    x gain 3 room 2
    x spread 1
    M2 'MARKER' 'INTEND'
    y gain 2 room 1
    z gain 1 spread -1
RHS
    rhs room 7.5 spread 1
    rhs gain -10
RANGES
    rng spread 5
BOUNDS
 PL bnd x
 UP bnd y 2
 FR bnd z
ENDATA
"""


def read(text, name="plan.lp"):
    """Write a file in the current folder, and read it as an instance."""
    Path(name).write_text(text, encoding="utf-8")
    return staffopt.read(name)
