"""The settings and tables of routing, with the headings that people use for them."""

from dataclasses import replace

from staffopt.instances.schema import LATEST, Field, Kind, Layout, Measure, Schema

DEPOT = "depot"
LARGEST_COORDINATE = 1e9

# A rounding is a rule, followed by the number of decimals that it leaves, if any.
COMMON_ROUNDINGS = ("exact", "trunc1", "round", "round3")
_RULE_ROUNDINGS = [
    rule + decimals
    for decimals in ("", "1", "2", "3", "4", "5", "6")
    for rule in ("trunc", "round", "ceil")
]
ROUNDINGS = tuple(dict.fromkeys([*COMMON_ROUNDINGS, *_RULE_ROUNDINGS]))

# These headings stand for an axis, and say that coordinates are in degrees.
DEGREES = {"x": ("lon", "lng", "long", "longitude"), "y": ("lat", "latitude")}


def _words(text: str) -> tuple[str, ...]:
    """Split a comma-separated list of headings."""
    return tuple(word.strip() for word in text.split(",") if word.strip())


def _amount(
    name: str, measure: Measure | None, aliases: str = "", kind: Kind = Kind.NUMBER
) -> Field:
    """Declare an optional number that cannot be negative."""
    return Field(
        name, kind, required=False, low=0, aliases=_words(aliases), measure=measure
    )


def _coordinate(axis: str) -> Field:
    """Declare the optional coordinate x or y."""
    aliases = [axis + suffix for suffix in ("coord", "cord", "coordinate", "pos")]
    aliases += [f"coord {axis}", *DEGREES[axis]]
    aliases += [f"start {word}" for word in (axis, *DEGREES[axis])]
    return Field(
        axis,
        Kind.NUMBER,
        required=False,
        low=-LARGEST_COORDINATE,
        high=LARGEST_COORDINATE,
        aliases=tuple(aliases),
        measure=Measure.LENGTH,
    )


def _moment(name: str, aliases: str) -> Field:
    """Declare an optional point in time."""
    return Field(
        name,
        Kind.TIME,
        required=False,
        low=-LATEST,
        high=LATEST,
        aliases=_words(aliases),
        measure=Measure.MINUTES,
    )


X = _coordinate("x")
Y = _coordinate("y")
OPEN = _moment(
    "open",
    "ready time, ready, earliest, earliest start, earliest time, open time, "
    "opening time, tw start, window start, time window start, window open, "
    "window from, not before",
)
CLOSE = _moment(
    "close",
    "due date, due time, due, latest, latest start, latest time, close time, "
    "closing time, tw end, window end, time window end, window close, window to, "
    "not after",
)
FINISH_BY = _moment("finish_by", "latest finish, latest end, complete by")
SHIFT_START = _moment(
    "open",
    "shift start, earliest, shift start time, shift begin, shift from, start shift, "
    "start time, work start, day start, available from, works from, "
    "earliest departure, earliest start",
)
SHIFT_END = _moment(
    "close",
    "shift end, latest, shift end time, shift finish, shift to, shift until, "
    "end shift, end time, finish time, work end, day end, available until, "
    "available to, works until, latest return",
)
DURATION = _amount(
    "duration",
    Measure.MINUTES,
    "service time, service, service duration, time on site, minutes, hours",
    Kind.TIME,
)
MAX_DURATION = _amount(
    "max_duration",
    Measure.MINUTES,
    "longest day, max hours, max time, max shift",
    Kind.TIME,
)
SKILLS = Field(
    "skills",
    Kind.NAMES,
    required=False,
    aliases=_words(
        "skill set, qualifications, qualification, competences, competency, "
        "certification, trade, trades, needs, requires"
    ),
    hints=_words(
        "certificate, certificates, licence, license, expertise, speciality, specialty"
    ),
)
NAMED_TECHNICIANS = Field(
    "technicians",
    Kind.NAMES,
    required=False,
    aliases=("allowed technicians", "assigned to"),
    hints=("tech", "engineer"),
)
START = Field(
    "start",
    required=False,
    aliases=_words("home, start place, start location, start depot, depot, base"),
)
END = Field("end", required=False, aliases=("end place", "end location", "end depot"))
SALARY = _amount(
    "salary", Measure.MONEY, "fixed cost, wage, pay, cost, day rate, daily rate"
)
LEVEL = Field("level", Kind.NUMBER, low=0, aliases=("skill level", "proficiency"))
CAPACITY = _amount("capacity", Measure.LOAD, "max load")
DISTANCE = _amount("distance", Measure.LENGTH, "dist, km, miles")
TRAVEL_TIME = _amount(
    "time", Measure.MINUTES, "duration, eta, minutes, mins, seconds, hours", Kind.TIME
)

# Each of these is a pattern for headings, and the unsupported rule that they ask for.
BREAKS = (r"\b(breaks?|lunch|pause|rest)\b", "a break")
SEVERAL_WINDOWS = (
    r"^(open|close|earliest|latest|ready time|due date|window|tw)\b.*\b[2-9]\b"
    r"|\b(second|2 nd|alt\w*) (open|close|window)|windows$",
    "several windows for a task",
)
SEVERAL_PEOPLE = (
    r"^(people|persons|crew|headcount|workers)$|\b(crew|team) size$"
    r"|^(num|number|no|min)( of)? (people|persons|tech\w*|workers|staff)$"
    r"|^(people|persons|tech\w*|workers|staff) (needed|required|count)$"
    r"|^required (people|persons|workers|staff)$",
    "several people on a job",
)

TASKS = Layout(
    "tasks",
    (
        Field(
            "name", aliases=_words("task, id, job, customer, cust, client, no, node")
        ),
        X,
        Y,
        replace(OPEN, hints=("from", "start", "after")),
        replace(CLOSE, hints=("to", "until", "end", "before", "deadline")),
        replace(DURATION, required=True),
        SKILLS,
        _amount("demand", Measure.LOAD, "load, quantity, qty"),
        _amount("penalty", Measure.MONEY, "prize, outsourcing cost, penalty cost"),
        NAMED_TECHNICIANS,
        FINISH_BY,
    ),
    unsupported=(SEVERAL_WINDOWS, SEVERAL_PEOPLE),
    subjects=("job", "customer", "client", "visit", "call"),
)
TECHNICIANS = Layout(
    "technicians",
    (
        Field(
            "name",
            aliases=_words("technician, tech, engineer, employee, worker, vehicle, id"),
        ),
        SKILLS,
        SALARY,
        _amount("count", None, "headcount, quantity, qty, how many", Kind.INTEGER),
        START,
        END,
        X,
        Y,
        replace(SHIFT_START, hints=("from", "begin", "starts", "shift", "on", "in")),
        replace(SHIFT_END, hints=("to", "until", "till", "finish", "ends", "out")),
        MAX_DURATION,
        CAPACITY,
    ),
    required=False,
    unsupported=(BREAKS,),
    subjects=_words("crew, staff, engineer, employee, worker, vehicle, fleet, home"),
)
PLACES = Layout(
    "places",
    (Field("name", aliases=("place",)), X, Y),
    required=False,
    subjects=("home", "depot"),
)
LEVELS = Layout(
    "levels",
    (Field("technician", aliases=("name",)), Field("skill"), LEVEL),
    required=False,
    grid=True,
    subjects=("skill",),
)
REQUIRED_LEVELS = Layout(
    "required_levels",
    (Field("task", aliases=("name",)), Field("skill"), LEVEL),
    required=False,
    grid=True,
)
TRAVEL = Layout(
    "travel",
    (
        Field("from", aliases=("origin",)),
        Field("to", aliases=("destination",)),
        replace(DISTANCE, required=True, may_forbid=True),
        replace(TRAVEL_TIME, may_forbid=True),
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
    tables=(TASKS, TECHNICIANS, PLACES, LEVELS, REQUIRED_LEVELS, TRAVEL),
    solution=Layout("solution", (Field("route"), Field("technician"), Field("task"))),
)
