"""Names for the rows and variables of an exported model that every solver can read."""

import re
import unicodedata
from collections.abc import Sequence

from staffopt.models.variables import Label
from staffopt.teaching.families import flat_name

_LONGEST_NAME = 90  # CBC's limit is 100, and a suffix may follow.
_FORBIDDEN = {
    ".lp": re.compile(r"[^A-Za-z0-9_.,()#]"),
    ".mps": re.compile(r"[^A-Za-z0-9_.,()#\[\]+:-]"),
}
# In an LP file these would be read as keywords. HiGHS calls the objective `obj`.
_RESERVED = re.compile(
    r"(min|max)(imi[sz]e|imum)?|subject|such|s\.?t\.?|bounds?|free|inf(inity)?|nan"
    r"|bin(ary|aries)?|gen(erals?)?|integers?|semis?|sos|end|(no)?obj",
    re.IGNORECASE,
)


def portable_names(labels: Sequence[Label], suffix: str) -> list[str]:
    """Return a distinct name such as `family_1_2` for each label.

    `suffix` is the file's. The two sides of a ranged row may share a label, and the
    second then ends in `_upper`.
    """
    seen: set[Label] = set()
    wanted = []
    for label in labels:
        name = _readable(flat_name(label), suffix)
        wanted.append(f"{name}_upper" if label in seen else name)
        seen.add(label)

    reserved = set(wanted)
    taken: set[str] = set()
    names = []
    for position, name in enumerate(wanted):
        if name in taken:
            name += f"_{position}"
            while name in reserved or name in taken:
                name += "_"
        taken.add(name)
        names.append(name)
    return names


def _readable(name: str, suffix: str) -> str:
    """Drop accents, and put an underscore for each other character that is unsafe."""
    decomposed = unicodedata.normalize("NFKD", name)
    name = "".join(each for each in decomposed if not unicodedata.combining(each))
    if suffix == ".lp":
        name = name.replace("[", "(").replace("]", ")")
    name = _FORBIDDEN[suffix].sub("_", name)[:_LONGEST_NAME]
    if _RESERVED.fullmatch(name) or not re.match(r"[A-Za-z_]", name):
        return f"_{name}"
    return name
