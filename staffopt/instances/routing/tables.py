"""The settings and tables of routing."""

from dataclasses import replace

from staffopt.instances.schema import LATEST, Field, Kind, Layout, Measure, Schema

DEPOT = "depot"
COMMON_ROUNDINGS = ("exact", "trunc1", "round", "round3")
# A rule, and the number of decimals that it leaves
ROUNDINGS = tuple(
    dict.fromkeys(
        [
            *COMMON_ROUNDINGS,
            *(
                f"{rule}{n or ''}"
                for n in range(7)
                for rule in ("trunc", "round", "ceil")
            ),
        ]
    )
)
DEGREES = {
    "x": ("lon", "lng", "long", "longitude"),
    "y": ("lat", "latitude"),
}  # headings that choose degrees


def _amount(
    name: str, measure: Measure | None, *aliases: str, kind: Kind = Kind.NUMBER
) -> Field:
    return Field(name, kind, required=False, low=0, aliases=aliases, measure=measure)


def _coordinate(axis: str) -> Field:
    aliases = (
        *(axis + word for word in ("coord", "cord", "coordinate", "pos")),
        f"coord {axis}",
        *DEGREES[axis],
    )
    aliases += tuple(f"start {word}" for word in (axis, *DEGREES[axis]))
    return Field(
        axis,
        Kind.NUMBER,
        required=False,
        low=-1e9,
        high=1e9,
        aliases=aliases,
        measure=Measure.LENGTH,
    )


def _moment(name: str, *aliases: str) -> Field:
    return Field(
        name,
        Kind.TIME,
        required=False,
        low=-LATEST,
        high=LATEST,
        aliases=aliases,
        measure=Measure.MINUTES,
    )


X, Y = _coordinate("x"), _coordinate("y")
OPEN = _moment(
    "open", "ready time", "ready", "earliest", "earliest start", "earliest time", "open time", "opening time",
    "tw start", "window start", "time window start", "window open", "window from", "not before",
)  # fmt: skip
CLOSE = _moment(
    "close", "due date", "due time", "due", "latest", "latest start", "latest time", "close time", "closing time",
    "tw end", "window end", "time window end", "window close", "window to", "not after",
)  # fmt: skip
FINISH_BY = _moment("finish_by", "latest finish", "latest end", "complete by")
SHIFT_START = _moment(
    "open", "shift start", "earliest", "shift start time", "shift begin", "shift from", "start shift", "start time",
    "work start", "day start", "available from", "works from", "earliest departure", "earliest start",
)  # fmt: skip
SHIFT_END = _moment(
    "close", "shift end", "latest", "shift end time", "shift finish", "shift to", "shift until", "end shift",
    "end time", "finish time", "work end", "day end", "available until", "available to", "works until",
    "latest return",
)  # fmt: skip
DURATION = _amount(
    "duration", Measure.MINUTES, "service time", "service", "service duration", "time on site", "minutes", "hours",
    kind=Kind.TIME,
)  # fmt: skip
SKILLS = Field(
    "skills",
    Kind.NAMES,
    required=False,
    aliases=(
        "skill set",
        "qualifications",
        "qualification",
        "competences",
        "competency",
        "certification",
        "trade",
        "trades",
        "needs",
        "requires",
    ),
    hints=(
        "certificate",
        "certificates",
        "licence",
        "license",
        "expertise",
        "speciality",
        "specialty",
    ),
)
LEVEL = Field("level", Kind.NUMBER, low=0, aliases=("skill level", "proficiency"))
CAPACITY = _amount("capacity", Measure.LOAD, "max load")

BREAKS = r"\b(breaks?|lunch|pause|rest)\b", "a break"
WINDOWS = (
    r"^(open|close|earliest|latest|ready time|due date|window|tw)\b.*\b[2-9]\b"
    r"|\b(second|2 nd|alt\w*) (open|close|window)|windows$",
    "several windows for a task",
)
PAIRS = (
    r"^(people|persons|crew|headcount|workers)$|\b(crew|team) size$"
    r"|^(num|number|no|min)( of)? (people|persons|tech\w*|workers|staff)$"
    r"|^(people|persons|tech\w*|workers|staff) (needed|required|count)$|^required (people|persons|workers|staff)$",
    "several people on a job",
)

TASKS = Layout(
    "tasks",
    (
        Field(
            "name",
            aliases=("task", "id", "job", "customer", "cust", "client", "no", "node"),
        ),
        X,
        Y,
        replace(OPEN, hints=("from", "start", "after")),
        replace(CLOSE, hints=("to", "until", "end", "before", "deadline")),
        replace(DURATION, required=True),
        SKILLS,
        _amount("demand", Measure.LOAD, "load", "quantity", "qty"),
        _amount("penalty", Measure.MONEY, "prize", "outsourcing cost", "penalty cost"),
        Field(
            "technicians",
            Kind.NAMES,
            required=False,
            aliases=("allowed technicians", "assigned to"),
            hints=("tech", "engineer"),
        ),
        FINISH_BY,
    ),
    unsupported=(WINDOWS, PAIRS),
    subjects=("job", "customer", "client", "visit", "call"),
)
TECHNICIANS = Layout(
    "technicians",
    (
        Field(
            "name",
            aliases=(
                "technician",
                "tech",
                "engineer",
                "employee",
                "worker",
                "vehicle",
                "id",
            ),
        ),
        SKILLS,
        _amount(
            "salary",
            Measure.MONEY,
            "fixed cost",
            "wage",
            "pay",
            "cost",
            "day rate",
            "daily rate",
        ),
        _amount(
            "count", None, "headcount", "quantity", "qty", "how many", kind=Kind.WHOLE
        ),
        Field(
            "start",
            required=False,
            aliases=(
                "home",
                "start place",
                "start location",
                "start depot",
                "depot",
                "base",
            ),
        ),
        Field(
            "end", required=False, aliases=("end place", "end location", "end depot")
        ),
        X,
        Y,
        replace(SHIFT_START, hints=("from", "begin", "starts", "shift", "on", "in")),
        replace(SHIFT_END, hints=("to", "until", "till", "finish", "ends", "out")),
        _amount(
            "max_duration",
            Measure.MINUTES,
            "longest day",
            "max hours",
            "max time",
            "max shift",
            kind=Kind.TIME,
        ),
        CAPACITY,
    ),
    required=False,
    unsupported=(BREAKS,),
    subjects=(
        "crew",
        "staff",
        "engineer",
        "employee",
        "worker",
        "vehicle",
        "fleet",
        "home",
    ),
)
TRAVEL = Layout(
    "travel",
    (
        Field("from", aliases=("origin",)),
        Field("to", aliases=("destination",)),
        replace(
            _amount("distance", Measure.LENGTH, "dist", "km", "miles"),
            required=True,
            may_forbid=True,
        ),
        replace(
            _amount(
                "time",
                Measure.MINUTES,
                "duration",
                "eta",
                "minutes",
                "mins",
                "seconds",
                "hours",
                kind=Kind.TIME,
            ),
            may_forbid=True,
        ),
    ),
    required=False,
    grid=True,
    subjects=("drive", "driving", "trip", "distance", "time", "matrix"),
)

SCHEMA = Schema(
    settings=(
        *(field.within(DEPOT) for field in (X, Y, OPEN, CLOSE)),
        Field("rounding", Kind.CHOICE, required=False, choices=ROUNDINGS),
        _amount("salary_per_skill", Measure.MONEY),
        CAPACITY,
        Field("objective", Kind.CHOICE, required=False, choices=("cost", "routes")),
        Field("coordinates", Kind.CHOICE, required=False, choices=("plane", "degrees")),
        Field("speed", Kind.NUMBER, required=False, low=1e-3, measure=Measure.SPEED),
    ),
    tables=(
        TASKS,
        TECHNICIANS,
        Layout(
            "places",
            (Field("name", aliases=("place",)), X, Y),
            required=False,
            subjects=("home", "depot"),
        ),
        Layout(
            "levels",
            (Field("technician", aliases=("name",)), Field("skill"), LEVEL),
            required=False,
            grid=True,
            subjects=("skill",),
        ),
        Layout(
            "required_levels",
            (Field("task", aliases=("name",)), Field("skill"), LEVEL),
            required=False,
            grid=True,
        ),
        TRAVEL,
    ),
    solution=Layout("solution", (Field("route"), Field("technician"), Field("task"))),
)
