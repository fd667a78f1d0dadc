"""A user's program in any language. It runs without a shell, reads a JSON instance and prints a solution."""

import io
import json
import locale
import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from staffopt.core.errors import InputError, quoted
from staffopt.formats.files import disk, json_files
from staffopt.instances.base import Instance
from staffopt.instances.solution import Solution
from staffopt.running.solving import Budget
from staffopt.validation.user_code.answers import Stream
from staffopt.validation.user_code.method import START, Call, Crash, UserMethod
from staffopt.validation.user_code.sandbox import how_it_ended, kill_descendants

POLLING_SECONDS = 0.01
# A word, or an option's value, that starts as only a Windows path does: C:\a, .\a, ..\a or \\host\a
_WINDOWS_PATH = re.compile(
    r"""\s*"?([-/\w]+[=:]|-\w)?"?([A-Za-z]:|\.\.?|\\\\[\w.$-]+)\\[\w{]"""
)
# On Windows, any word with a backslash that is neither in single quotes nor before a double quote
_BACKSLASHED = re.compile(r"""\s*[^\s"']*("[^"]*)?\\[^"]""")


@dataclass(frozen=True)
class Command(UserMethod):
    words: tuple[str, ...]

    @classmethod
    def of(cls, line: str) -> "Command":
        try:
            words = split(line)
        except ValueError as error:
            raise InputError(
                f"--command {quoted(line)}: {str(error).lower()}"
            ) from None
        if not words:
            raise InputError("--command is empty")
        # The user's files, as opposed to an installed program such as an interpreter
        own = [
            word
            for word in words
            if os.path.isfile(word)
            and not (
                word is words[0]
                and shutil.which(os.path.basename(word))
                and os.path.isabs(word)
            )
        ]
        return cls(
            line, {word: disk.read_raw(Path(word)) for word in own}, False, tuple(words)
        )

    def accepts(self, parameter: str) -> bool:
        return f"{{{parameter}}}" in self.name

    @contextmanager
    def loaded(
        self,
        instance: Instance,
        budget: Budget,
        given: Mapping[str, Any],
        scratch: Path,
    ) -> Iterator[Call]:
        path, placed = scratch / "instance.json", self.place_files(scratch)
        path.write_text(json_files.dumps(instance.to_dict()), "utf-8")
        values = {
            "name": instance.name,
            **given,
            "instance": path,
            "seed": budget.seed,
            "time_limit": f"{budget.time_limit:g}",
            "iterations": budget.iterations or 0,
        }
        if isinstance(given.get(START), Solution):
            values[START] = start = scratch / "start.json"
            start.write_text(
                json_files.dumps({"solution": list(given[START])}), "utf-8"
            )
        # Filled in after splitting, so that no value can become a second argument.
        words = [
            placed.get(word)
            or re.sub(r"\{(\w+)\}", lambda m: str(values.get(m[1], m[0])), word)
            for word in self.words
        ]
        yield lambda: _answer_of(words, path)


def split(line: str, on_windows: bool = os.name == "nt") -> list[str]:
    """The words as a POSIX shell reads them, except that a Windows path keeps its backslashes and apostrophes."""
    stream = io.StringIO(line)
    words: list[str] = []
    lexer = shlex.shlex(stream, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    while True:
        is_path = (_BACKSLASHED if on_windows else _WINDOWS_PATH).match(
            line, stream.tell()
        )
        lexer.escape, lexer.quotes = ("", '"') if is_path else ("\\", "'\"")
        if (word := lexer.get_token()) is None:
            return words
        words.append(word)


def _answer_of(words: list[str], instance: Path) -> str | Stream:
    """All that it prints; or, if its first line is a whole JSON document, its lines as they come."""
    pieces, printed = _output_of(words, instance), bytearray()
    for piece in pieces:
        printed += piece
        if b"\n" in piece and b"\n" in printed.lstrip():
            break
    first, newline, _ = _text(printed).lstrip().partition("\n")
    if newline and _is_document(first):
        return _lines(printed, pieces)
    return _text(printed + b"".join(pieces))


def _is_document(line: str) -> bool:
    try:
        return isinstance(json.loads(line), list | dict)
    except (ValueError, RecursionError):
        return False


def _lines(printed: bytearray, pieces: Generator[bytes, None, None]) -> Stream:
    with closing(pieces):
        for piece in chain([b""], pieces, [b"\n"]):
            printed += piece
            whole, _, printed = printed.rpartition(b"\n")
            if lines := [line for line in _text(whole).split("\n") if line.strip()]:
                yield lines


def _text(printed: bytearray) -> str:
    return printed.decode("utf-8-sig", errors="replace")


def _environment() -> dict[str, str]:
    """Tell the program that its input and output are UTF-8, whatever the user's are."""
    environment = {
        "PYTHONUNBUFFERED": "1",
        **os.environ,
        "PYTHONUTF8": "1",
        "PYTHONIOENCODING": "utf-8",
    }
    if os.name == "posix" and locale.getencoding().upper() != "UTF-8":
        variable = "LC_ALL" if environment.get("LC_ALL") else "LC_CTYPE"
        environment[variable] = "C.UTF-8"
    return environment


def _output_of(words: list[str], instance: Path) -> Generator[bytes, None, None]:
    """In pieces, as it is printed. It goes through a file: a pipe would stay open as long as any child held it."""
    printed = instance.with_name("output")
    printed.unlink(missing_ok=True)
    with (
        instance.open("rb") as given,
        printed.open("wb") as out,
        printed.open("rb") as reader,
        TemporaryFile() as err,
    ):
        try:
            process = subprocess.Popen(
                words, stdin=given, stdout=out, stderr=err, env=_environment()
            )
        except OSError as error:
            raise Crash(f"{words[0]} cannot be run: {disk.cause_of(error)}") from None
        try:
            while process.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(POLLING_SECONDS)
                if (
                    max(os.fstat(stream.fileno()).st_size for stream in (out, err))
                    > disk.LARGEST_FILE
                ):
                    raise Crash(f"it printed more than {disk.LARGEST_FILE >> 20} MB")
                if piece := reader.read():
                    yield piece
        finally:
            if process.poll() is None:
                kill_descendants(process.pid)
                process.kill()
                process.wait()
        if process.returncode:
            err.seek(max(0, err.seek(0, os.SEEK_END) - 300))
            last_words = err.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise Crash(
                ": ".join(
                    filter(None, [f"it {how_it_ended(process.returncode)}", last_words])
                )
            )
