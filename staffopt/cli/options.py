"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from staffopt.core.errors import InputError
from staffopt.core.notes import note

TIME_LIMIT = 60.0  # The default, in seconds.
_READING_PANEL = "Reading files"

# The values of the options in READING, as keywords for `read`.
Reading = dict[str, Any]

Source = Annotated[
    str,
    Argument(
        metavar="INSTANCE", help="A file, a folder of CSV files, or example:NAME."
    ),
]
ProblemName = Annotated[
    str,
    Argument(
        metavar="PROBLEM",
        help="A problem that `staffopt list` shows, or FILE.py:NAME.",
    ),
]
Methods = Annotated[
    list[str] | None,
    Option(
        "--method",
        "-m",
        metavar="M",
        help=(
            "A name or file.py:function, perhaps as 'label=hsats(t0=5)'. "
            "Repeat it for several."
        ),
    ),
]
Commands = Annotated[
    list[str] | None,
    Option(
        "--command",
        metavar="C",
        help="Your own program, as 'prog {instance} {seed}'. Repeat it for several.",
    ),
]
Models = Annotated[
    list[str] | None,
    Option(
        "--model",
        metavar="FILE.py:FUNCTION",
        help="Your own formulation, to judge. Repeatable.",
    ),
]
TimeLimit = Annotated[
    float, Option(metavar="SECONDS", help="The time limit for each method.")
]
ProofTimeLimit = Annotated[
    float | None,
    Option(
        metavar="SECONDS", help="The time limit for a proof. Default: --time-limit."
    ),
]
Iterations = Annotated[
    int | None, Option(metavar="N", help="Stop a heuristic after so many iterations.")
]
Seed = Annotated[int, Option(metavar="N", help="The seed of the random numbers.")]
Set = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="NAME=VALUE",
        help="A parameter; `staffopt list PROBLEM` shows them.",
    ),
]
Output = Annotated[
    Path, Option("--output", "-o", metavar="FILE", help="Where to write.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]


def _reading_option(metavar: str, help: str) -> Any:
    """Return an option that `--help` lists in the panel on reading files."""
    return Option(metavar=metavar, help=help, rich_help_panel=_READING_PANEL)


Encoding = Annotated[
    str | None, _reading_option("NAME", "The files' encoding, such as cp1250.")
]
DecimalMark = Annotated[
    str | None, _reading_option("MARK", "Their decimal mark: . or ,")
]
Strict = Annotated[
    bool,
    Option(
        "--strict",
        help="Make an error of each guess, and each thing ignored.",
        rich_help_panel=_READING_PANEL,
    ),
]
# The options that `frame.command` adds to every command that reads an instance.
READING = {
    "setting": Annotated[
        list[str] | None, _reading_option("NAME=VALUE", "Set one of its settings.")
    ],
    "first": Annotated[
        int | None, _reading_option("N", "Routing: keep the first N tasks.")
    ],
    "rounding": Annotated[
        str | None,
        _reading_option("RULE", "Routing: exact, trunc1, round, round3 and the like."),
    ],
    "skills": Annotated[
        int | None,
        _reading_option(
            "K",
            "Routing: drop capacity and fleet size, and draw one of K skills a task.",
        ),
    ],
    "skill_seed": Annotated[
        int | None, _reading_option("N", "Routing: the seed of that draw.")
    ],
    "technicians": Annotated[
        str | None,
        _reading_option(
            "FILE", "Routing: the crew of a Kovacs file, or of a table of tasks."
        ),
    ],
    "problem": Annotated[
        str | None,
        _reading_option(
            "NAME", "What a bare table is, or FILE.py:NAME for your own problem."
        ),
    ],
    "assume": Annotated[
        list[str] | None,
        _reading_option("READING", "Choose a reading that a message offers."),
    ],
    "rename": Annotated[
        list[str] | None,
        _reading_option(
            "OLD=NEW", "Read a heading or a sheet as NEW; OLD= leaves it out."
        ),
    ],
    "encoding": Encoding,
    "decimal": DecimalMark,
}


def assignments(items: list[str] | None, option: str = "--set") -> dict[str, str]:
    """Return the values of a repeatable NAME=VALUE option by name. The last counts."""
    pairs = [_name_and_value(item, option) for item in items or ()]
    values: dict[str, str] = {}
    for name, value in pairs:
        if name in values:
            _note_overridden(option, name, values[name])
        values[name] = value
    return values


def _name_and_value(item: str, option: str) -> tuple[str, str]:
    # The old heading of --rename may hold an equals sign, and so may any other value.
    if option == "--rename":
        name, equals, value = item.rpartition("=")
    else:
        name, equals, value = item.partition("=")
    if not equals or not name.strip():
        raise InputError(f"{option} {item}: expected NAME=VALUE")
    return name.strip(), value.strip()


def _note_overridden(option: str, name: str, value: str) -> None:
    message = f"{option} {name} is given again, so {name}={value} has no effect"
    if option == "--set":
        message += "; to compare two settings, write --method 'M(NAME=VALUE)' for each"
    note(message)
