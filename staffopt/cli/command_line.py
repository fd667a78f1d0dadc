"""The command line as the user typed it, which the parser would otherwise discard.

It is needed to advise a corrected command, and to warn of options that were repeated.
"""

import os
import shlex
import subprocess
from collections import Counter
from collections.abc import Sequence
from contextvars import ContextVar
from typing import Any

from typer.core import TyperCommand

from staffopt.core import advice

_typed_words: ContextVar[Sequence[str]] = ContextVar("typed_words", default=())
_repeated: ContextVar[Sequence[str]] = ContextVar("repeated", default=())


class RecordingCommand(TyperCommand):
    """A command that records its words, and its repeated options, before parsing."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _typed_words.set([ctx.info_name, *args])
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        repeated = []
        for parameter, times in Counter[Any](given).items():
            is_flag = getattr(parameter, "is_flag", False)
            if times > 1 and not parameter.multiple and not is_flag:
                long_name = max(parameter.opts, key=len)
                repeated.append(long_name)
        _repeated.set(repeated)
        return super().parse_args(ctx, args)


def repeated_options() -> Sequence[str]:
    """Return the options that take one value and were given several."""
    return _repeated.get()


def with_fixes(fixes: Sequence[str]) -> str:
    """Return the command as it was typed, with options added, quoted for the shell.

    An option that was typed is dropped if a fix sets the same thing.
    """
    typed = list(_typed_words.get())
    # Nothing after "--" is an option, so the fixes must go before it.
    end_of_options = typed.index("--") if "--" in typed else len(typed)
    added = [advice.words_of(fix) for fix in fixes]

    words = ["staffopt", *_without_replaced(typed[:end_of_options], added)]
    for option, value in added:
        words += [option, value]
    words += typed[end_of_options:]
    if os.name == "nt":
        return subprocess.list2cmdline(words)
    return shlex.join(words)


def _without_replaced(
    words: Sequence[str], added: Sequence[tuple[str, str]]
) -> list[str]:
    """Return the words, without the options that the added options replace."""
    added_options = {option for option, _ in added}
    replaced = {advice.target_of(option, value) for option, value in added}
    kept = []
    remaining = iter(words)
    for word in remaining:
        option, equals, value = word.partition("=")
        if option not in added_options:
            kept.append(word)
            continue
        if not equals:
            value = next(remaining, "")
        if advice.target_of(option, value) not in replaced:
            kept += [option, value]
    return kept
