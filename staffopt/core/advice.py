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
    """Return an error with all that `error` hides, and with the options to add.

    `error` arose from calling `read` with `options`.
    """
    heading = getattr(error, "heading", "")
    fixed: list[Obstacle] = []
    remaining = error.obstacles
    fixes: list[str] = []
    for _ in range(MOST_TRIALS):
        fixable = _next_to_fix(remaining, set(fixes))
        if not fixable:
            break
        # The other errors may only follow from these. If not, they will come again.
        fixed += fixable
        fixes += [fix for each in fixable for fix in each.fixes]
        remaining = _obstacles_under(with_fixes(options, fixes), read, heading)
    if not fixes:
        return error

    fixed = [each for each in dict.fromkeys(fixed) if each not in remaining]
    complete = ObstacleError([*fixed, *remaining], heading)
    complete.fixes = _last_of_each(fixes)
    complete.remaining = len(remaining)
    added = with_fixes({}, fixes).items()
    complete.arguments = ", ".join(f"{name}={value!r}" for name, value in added)
    return complete


def with_fixes(options: Options, fixes: Iterable[str]) -> dict[str, Any]:
    """Add fixes, which are spelt as on the command line, to the arguments of `read`."""
    updated = dict(options)
    for option, value in map(words_of, fixes):
        if option == "--assume":
            readings = updated.get("assume") or []
            updated["assume"] = list(dict.fromkeys([*readings, value]))
        elif option in ("--setting", "--rename"):
            keyword = "settings" if option == "--setting" else "rename"
            name, _, new = value.rpartition("=")
            earlier = updated.get(keyword) or {}
            updated[keyword] = {**earlier, name: new}
        else:
            updated[option.removeprefix("--")] = value
    return updated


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


def _next_to_fix(obstacles: list[Obstacle], tried: set[str]) -> list[Obstacle]:
    """Return the obstacles with a new fix. Those that add a setting come last.

    A setting may be missing only until a sheet or a column gets its right name.
    """
    fixable = [each for each in obstacles if not tried.issuperset(each.fixes)]
    return [each for each in fixable if not _adds_a_setting(each)] or fixable


def _adds_a_setting(obstacle: Obstacle) -> bool:
    return any(fix.startswith("--setting ") for fix in obstacle.fixes)


def _last_of_each(fixes: Iterable[str]) -> list[str]:
    """Keep only the last of any fixes that set the same thing."""
    by_target = {target_of(*words_of(fix)): fix for fix in fixes}
    return list(by_target.values())


def _obstacles_under(
    options: Options, read: Callable[[Options], object], heading: str
) -> list[Obstacle]:
    """Try to read with some options, and return the obstacles that remain.

    They will be listed under `heading`, so any other heading joins their messages.
    """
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
