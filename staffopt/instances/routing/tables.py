"""The settings and tables of routing."""

from dataclasses import replace

from staffopt.instances.schema import LATEST, Field, Kind, Layout, Schema

DEPOT = "depot"
ROUNDINGS = ("exact", "trunc1", "round", "round3")
DEGREES = {"x": ("lon", "lng", "long", "longitude"), "y": ("lat", "latitude")}  # headings that choose degrees


def _amount(name: str, *aliases: str, kind: Kind = Kind.NUMBER) -> Field:
    return Field(name, kind, required=False, low=0, aliases=aliases)


X = Field("x", Kind.NUMBER, required=False, low=-1e9, high=1e9, aliases=("xcoord", *DEGREES["x"]))
Y = Field("y", Kind.NUMBER, required=False, low=-1e9, high=1e9, aliases=("ycoord", *DEGREES["y"]))
OPEN = Field("open", Kind.TIME, low=-LATEST, high=LATEST, aliases=("ready time", "earliest", "tw start"))
CLOSE = Field("close", Kind.TIME, low=-LATEST, high=LATEST, aliases=("due date", "latest", "tw end"))
SKILLS = Field("skills", Kind.NAMES, required=False)
LEVEL = Field("level", Kind.NUMBER, low=0)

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
        Field("name", aliases=("task", "id")),
        X,
        Y,
        OPEN,
        CLOSE,
        Field("duration", Kind.TIME, low=0, aliases=("service time",)),
        SKILLS,
        _amount("demand"),
        _amount("penalty", "prize", "outsourcing cost"),
        Field("technicians", Kind.NAMES, required=False, aliases=("allowed technicians",)),
    ),
    unsupported=(WINDOWS, PAIRS),
)
TECHNICIANS = Layout(
    "technicians",
    (
        Field("name", aliases=("technician",)),
        SKILLS,
        _amount("salary", "fixed cost"),
        _amount("count", kind=Kind.WHOLE),
        Field("start", required=False, aliases=("home", "start place")),
        Field("end", required=False, aliases=("end place",)),
        X,
        Y,
        replace(OPEN, required=False, aliases=("shift start", "earliest")),
        replace(CLOSE, required=False, aliases=("shift end", "latest")),
        _amount("max_duration", "longest day", kind=Kind.TIME),
        _amount("capacity"),
    ),
    required=False,
    unsupported=(BREAKS,),
)
TRAVEL = (Field("from"), Field("to"), Field("distance", Kind.NUMBER, low=0), _amount("time", kind=Kind.TIME))

SCHEMA = Schema(
    settings=(
        *(field.within(DEPOT) for field in (X, Y, OPEN, CLOSE)),
        Field("rounding", Kind.CHOICE, required=False, choices=ROUNDINGS),
        _amount("salary_per_skill"),
        _amount("capacity"),
        Field("objective", Kind.CHOICE, required=False, choices=("cost", "routes")),
        Field("coordinates", Kind.CHOICE, required=False, choices=("plane", "degrees")),
        Field("speed", Kind.NUMBER, required=False, low=1e-3),
    ),
    tables=(
        TASKS,
        TECHNICIANS,
        Layout("places", (Field("name", aliases=("place",)), X, Y), required=False),
        Layout("levels", (Field("technician", aliases=("name",)), Field("skill"), LEVEL), required=False, grid=True),
        Layout("required_levels", (Field("task", aliases=("name",)), Field("skill"), LEVEL), required=False, grid=True),
        Layout("travel", TRAVEL, required=False, grid=True),
    ),
    solution=Layout("solution", (Field("route"), Field("technician"), Field("task"))),
)
