"""The settings and tables of rotation."""

from dataclasses import replace

from staffopt.instances.assignment import POST, WORKER
from staffopt.instances.schema import LATEST, Field, Kind, Layout, Schema

POSTS = Layout(
    "posts",
    (
        Field("name", aliases=("post",)),
        Field(
            "count",
            Kind.INTEGER,
            low=0,
            high=10**6,
            aliases=("places", "headcount", "workers", "people"),
        ),
    ),
)
QUALIFICATIONS = Layout(
    "qualifications",
    (
        WORKER,
        POST,
        Field("penalty", Kind.NUMBER, required=False, low=0),
        Field("coefficient", Kind.NUMBER, required=False, low=0),
    ),
    grid=True,
)
HISTORY = Layout(
    "history",
    (
        Field("shift", aliases=("date",)),
        WORKER,
        POST,
        Field("seed", Kind.INTEGER, required=False, low=0, high=LATEST),
        Field("redraws", Kind.INTEGER, required=False, low=0, high=LATEST),
    ),
    required=False,
    is_log=True,
)
# These draws were taken back, and have no effect on the penalties.
WITHDRAWN = replace(HISTORY, name="withdrawn")
# These workers are in today. Without the table, everyone is.
WORKERS = Layout(
    "workers",
    (Field("name", aliases=("worker", "employee", "person")),),
    required=False,
    subjects=("staff", "employee", "people", "attendance"),
)

SCHEMA = Schema(
    settings=(
        Field("horizon", Kind.INTEGER, required=False, low=0),
        Field("weights", Kind.NUMBERS, required=False, low=0),
    ),
    tables=(POSTS, QUALIFICATIONS, HISTORY, WITHDRAWN, WORKERS),
    solution=Layout("solution", (WORKER, POST)),
)
