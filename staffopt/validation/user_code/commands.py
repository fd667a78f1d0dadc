"""A user's program, in any language, that reads a JSON instance and prints a solution.

The program is run directly, without a shell.
"""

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
from typing import IO, Any

from staffopt.core.errors import InputError, quoted
from staffopt.formats.files import disk, json_files
from staffopt.instances.base import Instance
from staffopt.instances.solution import Solution
from staffopt.running.solving import Budget
from staffopt.validation.user_code.answers import Stream
from staffopt.validation.user_code.method import START, Call, Crash, UserMethod
from staffopt.validation.user_code.sandbox import how_it_ended, kill_descendants

POLLING_SECONDS = 0.01
ERROR_TAIL_BYTES = 300  # How much of standard error is searched for a last line.

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
# A word, or an option's value, that starts as only a Windows path does: C:\a, .\a, ..\a
# or \\host\a.
_WINDOWS_PATH = re.compile(
    r"""\s*"?([-/\w]+[=:]|-\w)?"?([A-Za-z]:|\.\.?|\\\\[\w.$-]+)\\[\w{]"""
)
# On Windows, any word with a backslash that is neither in single quotes nor before a
# double quote.
_BACKSLASHED = re.compile(r"""\s*[^\s"']*("[^"]*)?\\[^"]""")

Chunks = Generator[bytes, None, None]


@dataclass(frozen=True)
class Command(UserMethod):
    """A command line, split into words that may hold placeholders such as {seed}."""

    words: tuple[str, ...]

    @classmethod
    def of(cls, line: str) -> "Command":
        """Parse a command line, and read the user's files that it names."""
        try:
            words = split(line)
        except ValueError as error:
            raise InputError(
                f"--command {quoted(line)}: {str(error).lower()}"
            ) from None
        if not words:
            raise InputError("--command is empty")
        # An installed program, such as an interpreter, is not one of the user's files.
        program, *arguments = words
        candidates = arguments if _is_installed(program) else words
        files = {
            word: disk.read_raw(Path(word))
            for word in candidates
            if os.path.isfile(word)
        }
        return cls(line, files, remote=False, words=tuple(words))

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
        """Write the program's input files, and fill in the placeholders."""
        places = self.place_files(scratch)
        instance_file = scratch / "instance.json"
        instance_file.write_text(json_files.dumps(instance.to_dict()), "utf-8")
        values = {
            "name": instance.name,
            **given,
            "instance": instance_file,
            "seed": budget.seed,
            "time_limit": f"{budget.time_limit:g}",
            "iterations": budget.iterations or 0,
        }
        start = given.get(START)
        if isinstance(start, Solution):
            start_file = scratch / "start.json"
            document = {"solution": start.as_json()}
            start_file.write_text(json_files.dumps(document), "utf-8")
            values[START] = start_file
        # The words are split already, so that no value can become a second argument.
        words = [places.get(word) or _filled_in(word, values) for word in self.words]
        yield lambda: _answer_of(words, instance_file)


def _is_installed(program: str) -> bool:
    """Tell whether this is an absolute path to a program whose name is on PATH."""
    return os.path.isabs(program) and bool(shutil.which(os.path.basename(program)))


def _filled_in(word: str, values: Mapping[str, object]) -> str:
    """Replace the placeholders in a word. Braces around any other name stay."""
    return _PLACEHOLDER.sub(lambda match: str(values.get(match[1], match[0])), word)


def split(line: str, on_windows: bool = os.name == "nt") -> list[str]:
    """Split a command line into words as a POSIX shell does.

    The exception is a Windows path, which keeps its backslashes and apostrophes.
    """
    path_pattern = _BACKSLASHED if on_windows else _WINDOWS_PATH
    stream = io.StringIO(line)
    lexer = shlex.shlex(stream, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    words: list[str] = []
    while True:
        if path_pattern.match(line, stream.tell()):
            lexer.escape = ""
            lexer.quotes = '"'
        else:
            lexer.escape = "\\"
            lexer.quotes = "'\""
        word = lexer.get_token()
        if word is None:
            return words
        words.append(word)


def _answer_of(words: list[str], instance_file: Path) -> str | Stream:
    """Run the program, and return all that it prints as one answer.

    If its first line is a complete JSON document, return a stream of its lines instead.
    """
    chunks = _run_program(words, instance_file)
    printed = bytearray()
    for chunk in chunks:
        printed += chunk
        if b"\n" in chunk and b"\n" in printed.lstrip():
            break
    first_line, newline, _ = _decode(printed).lstrip().partition("\n")
    if newline and _is_json_document(first_line):
        return _stream_lines(printed, chunks)
    return _decode(printed + b"".join(chunks))


def _is_json_document(line: str) -> bool:
    try:
        return isinstance(json.loads(line), list | dict)
    except (ValueError, RecursionError):
        return False


def _stream_lines(printed: bytearray, chunks: Chunks) -> Stream:
    """Yield the complete lines of what is printed so far, and of each further chunk."""
    with closing(chunks):
        # The empty chunk flushes what is printed, and the newline ends the last line.
        for chunk in chain([b""], chunks, [b"\n"]):
            printed += chunk
            complete, _, printed = printed.rpartition(b"\n")
            lines = [line for line in _decode(complete).split("\n") if line.strip()]
            if lines:
                yield lines


def _decode(printed: bytearray) -> str:
    return printed.decode("utf-8-sig", errors="replace")


def _environment() -> dict[str, str]:
    """Return an environment that sets input and output to UTF-8 in any locale."""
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


def _run_program(words: list[str], instance_file: Path) -> Chunks:
    """Run the program, and yield its output in chunks as it is printed.

    The output goes through a file, since a pipe would stay open for as long as any
    child of the program held it.
    """
    output_file = instance_file.with_name("output")
    output_file.unlink(missing_ok=True)
    with (
        instance_file.open("rb") as stdin,
        output_file.open("wb") as stdout,
        output_file.open("rb") as reader,
        TemporaryFile() as stderr,
    ):
        try:
            process = subprocess.Popen(
                words, stdin=stdin, stdout=stdout, stderr=stderr, env=_environment()
            )
        except OSError as error:
            raise Crash(f"{words[0]} cannot be run: {disk.cause_of(error)}") from None
        try:
            while process.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(POLLING_SECONDS)
                _limit_size(stdout)
                _limit_size(stderr)
                if chunk := reader.read():
                    yield chunk
        finally:
            if process.poll() is None:
                kill_descendants(process.pid)
                process.kill()
                process.wait()
        if process.returncode:
            message = f"it {how_it_ended(process.returncode)}"
            if last_line := _last_line(stderr):
                message += f": {last_line}"
            raise Crash(message)


def _limit_size(output: IO[bytes]) -> None:
    if os.fstat(output.fileno()).st_size > disk.LARGEST_FILE:
        raise Crash(f"it printed more than {disk.LARGEST_FILE >> 20} MB")


def _last_line(output: IO[bytes]) -> str:
    size = output.seek(0, os.SEEK_END)
    output.seek(max(0, size - ERROR_TAIL_BYTES))
    tail = output.read().decode(errors="replace")
    _, _, line = tail.strip().rpartition("\n")
    return line
