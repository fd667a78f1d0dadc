"""Find all that stands in the way of reading a file, and options that get past it.

One error can hide the next: no column can be judged until the problem is known. So the
fixes that the errors propose are applied, and the file is read again, until it is read
or no error has a new fix. Advice is therefore given only after it has been tried.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from staffopt.core.errors import InputError, Obstacle, ObstacleError
from staffopt.core.notes import on_trial

MOST_TRIALS = 25

Options = Mapping[str, Any]  # keyword arguments of `read`


def advised(
    error: InputError, read: Callable[[Options], object], options: Options
) -> InputError:
    """Return an error with all that `error` hides, and with the options to add."""
    heading = getattr(error, "heading", "")
    cured: list[Obstacle] = []
    remaining = error.obstacles
    fixes: list[str] = []
    for _ in range(MOST_TRIALS):
        curable = [each for each in remaining if not set(each.fixes) <= set(fixes)]
        if not curable:
            break
        # The other errors may only follow from these. If not, they will come again.
        cured += curable
        fixes += [fix for each in curable for fix in each.fixes]
        remaining = _obstacles_under(with_fixes(options, fixes), read, heading)
    if not fixes:
        return error
    cured = [each for each in dict.fromkeys(cured) if each not in remaining]
    complete = ObstacleError([*cured, *remaining], heading)
    complete.fixes = _last_of_each(fixes)
    complete.remaining = len(remaining)
    added = with_fixes({}, fixes).items()
    complete.arguments = ", ".join(f"{name}={value!r}" for name, value in added)
    return complete


def with_fixes(options: Options, fixes: Iterable[str]) -> dict[str, Any]:
    """Add fixes, which are spelt as on the command line, to the arguments of `read`."""
    fixed = dict(options)
    for option, value in map(words_of, fixes):
        if option == "--assume":
            readings = fixed.get("assume") or []
            fixed["assume"] = list(dict.fromkeys([*readings, value]))
        elif option in ("--setting", "--rename"):
            keyword = "settings" if option == "--setting" else "rename"
            name, _, new = value.rpartition("=")
            fixed[keyword] = {**(fixed.get(keyword) or {}), name: new}
        else:
            fixed[option.removeprefix("--")] = value
    return fixed


def words_of(fix: str) -> tuple[str, str]:
    """Split a fix into its option and the option's value."""
    option, _, value = fix.partition(" ")
    return option, value


def target_of(option: str, value: str) -> tuple[str, str]:
    """Identify what an option sets, so that a later one can replace it."""
    if option == "--assume":
        return option, value
    name = value.rpartition("=")[0]
    return option, " ".join(name.split()).casefold()


def _last_of_each(fixes: Iterable[str]) -> list[str]:
    return list({target_of(*words_of(fix)): fix for fix in fixes}.values())


def _obstacles_under(
    options: Options, read: Callable[[Options], object], heading: str
) -> list[Obstacle]:
    """Try the options. The obstacles will be listed under `heading`."""
    try:
        with on_trial():
            read(options)
    except InputError as error:
        own_heading = getattr(error, "heading", "")
        if own_heading in ("", heading):
            return error.obstacles
        return [
            Obstacle(f"{own_heading}: {message}", fixes)
            for message, fixes in error.obstacles
        ]
    return []
