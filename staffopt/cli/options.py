"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from staffopt.core.errors import InputError
from staffopt.core.notes import note

Source = Annotated[
    str,
    Argument(
        metavar="INSTANCE", help="A file, a folder of CSV files, or example:NAME."
    ),
]
ProblemName = Annotated[
    str, Argument(metavar="PROBLEM", help="A problem that `staffopt list` shows.")
]
Methods = Annotated[
    list[str] | None,
    Option(
        "--method",
        "-m",
        metavar="M",
        help="A name or file.py:function, perhaps as 'label=hsats(t0=5)'. Repeat it for several.",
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
TimeLimit = Annotated[
    float, Option(metavar="SECONDS", help="The time limit for each method.")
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

_READING = "Reading files"
Encoding = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="The files' encoding, such as cp1250.",
        rich_help_panel=_READING,
    ),
]
DecimalMark = Annotated[
    str | None,
    Option(metavar="MARK", help="Their decimal mark: . or ,", rich_help_panel=_READING),
]
Strict = Annotated[
    bool,
    Option(
        "--strict",
        help="Make an error of each guess, and each thing ignored.",
        rich_help_panel=_READING,
    ),
]
READING = {
    "setting": Annotated[
        list[str] | None,
        Option(
            metavar="NAME=VALUE",
            help="Set one of its settings.",
            rich_help_panel=_READING,
        ),
    ],
    "first": Annotated[
        int | None,
        Option(
            metavar="N",
            help="Routing: keep the first N tasks.",
            rich_help_panel=_READING,
        ),
    ],
    "rounding": Annotated[
        str | None,
        Option(
            metavar="RULE",
            help="Routing: exact, trunc1, round, round3 and the like.",
            rich_help_panel=_READING,
        ),
    ],
    "skills": Annotated[
        int | None,
        Option(
            metavar="K",
            help="Routing: drop capacity and fleet size, and draw one of K skills a task.",
            rich_help_panel=_READING,
        ),
    ],
    "skill_seed": Annotated[
        int | None,
        Option(
            metavar="N",
            help="Routing: the seed of that draw.",
            rich_help_panel=_READING,
        ),
    ],
    "technicians": Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="Routing: the crew of a Kovacs file, or of a table of tasks.",
            rich_help_panel=_READING,
        ),
    ],
    "problem": Annotated[
        str | None,
        Option(metavar="NAME", help="What a bare table is.", rich_help_panel=_READING),
    ],
    "assume": Annotated[
        list[str] | None,
        Option(
            metavar="READING",
            help="Choose a reading that a message offers.",
            rich_help_panel=_READING,
        ),
    ],
    "rename": Annotated[
        list[str] | None,
        Option(
            metavar="OLD=NEW",
            help="Read a heading or a sheet as NEW; OLD= leaves it out.",
            rich_help_panel=_READING,
        ),
    ],
    "encoding": Encoding,
    "decimal": DecimalMark,
}


def assignments(items: list[str] | None, option: str = "--set") -> dict[str, str]:
    # A heading may hold an equals sign, and so may a parameter's value.
    split = str.rpartition if option == "--rename" else str.partition
    pairs = [split(item, "=") for item in items or ()]
    for name, equals, value in pairs:
        if not (name.strip() and equals):
            raise InputError(f"{option} {name}{equals}{value}: expected NAME=VALUE")
    found: dict[str, str] = {}
    for name, value in ((name.strip(), value.strip()) for name, _, value in pairs):
        if name in found:
            advice = (
                "; to compare two settings, write --method 'M(NAME=VALUE)' for each"
                * (option == "--set")
            )
            note(
                f"{option} {name} is given again, so {name}={found[name]} has no effect{advice}"
            )
        found[name] = value
    return found
