"""A VIPR file, a word at a time. Counts in it are never trusted: memory is spent only on what has been read."""

import re
from fractions import Fraction
from typing import NoReturn

from staffopt.core.errors import quoted
from staffopt.core.run import Run

LONGEST_WORD = 2000  # characters of a number or a name
LONGEST_VECTOR = 1_250_000  # entries: as many as there can be rows in memory
OUT_OF_TIME = "stopped at the time limit, which --time-limit sets"

Vector = dict[int, Fraction]  # by variable or by row; what is missing is zero
_COMMENTS = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s*+%[^\r\n]*+)*+")
_NUMBER = re.compile(rb"([+-]?\d+)(?:/(0*[1-9]\d*)|\.(\d+))?")


class Rejected(Exception):
    """The file does not prove its claim, or not within the limits."""


class Words:
    def __init__(self, text: bytes, run: Run) -> None:
        self._text, self._run, self._ticks = text, run, 0
        self.comments = next(_COMMENTS.finditer(text))[
            0
        ]  # only the first lines may hold any
        self._position = len(self.comments)
        self._words = re.compile(rb"\S+").finditer(text, self._position)

    def reject(self, why: str) -> NoReturn:
        line = 1 + max(
            self._text.count(ending, 0, self._position) for ending in (b"\n", b"\r")
        )
        raise Rejected(f"line {line:,}: {why}")

    def require(self, holds: object, otherwise: str) -> None:
        if not holds:
            self.reject(otherwise)

    def watch_the_clock(self) -> None:
        self._ticks += 1
        if self._ticks % 256 == 0 and self._run.expired:
            self.reject(OUT_OF_TIME)

    def word(self) -> bytes:
        self.watch_the_clock()
        found = next(self._words, None) or self.reject("the file ends too soon")
        self._position = found.start()
        if found.end() - self._position > LONGEST_WORD:
            self.reject("a number or a name is too long")
        return found[0]

    def name(self) -> str:
        return self.word().decode("latin-1")

    def one_of(self, *choices: bytes) -> bytes:
        word = self.word()
        return (
            word
            if word in choices
            else self._expected(b" or ".join(choices).decode(), word)
        )

    # Each of these three reads the next word, unless the caller has already taken it.

    def whole(self, below: int = 10**18, word: bytes | None = None) -> int:
        word = word or self.word()
        if word.isdigit() and (value := int(word)) < below:
            return value
        self._expected(f"a whole number below {below:,}", word)

    def number(self, word: bytes | None = None) -> Fraction:
        word = word or self.word()
        parts = _NUMBER.fullmatch(word) or self._expected(
            "a fraction or a decimal", word
        )
        whole, denominator, decimals = parts.groups(b"")
        return Fraction(
            int(whole + decimals),
            int(denominator) if denominator else 10 ** len(decimals),
        )

    def vector(self, below: int, word: bytes | None = None) -> Vector:
        """A count, and so many pairs of an index and a value."""
        count = self.whole(min(below, LONGEST_VECTOR) + 1, word)
        entries = {self.whole(below): self.number() for _ in range(count)}
        self.require(len(entries) == count, "an index stands twice")
        return {index: value for index, value in entries.items() if value}

    def end(self) -> None:
        self.require(
            next(self._words, None) is None, "there is more after the last derivation"
        )

    def _expected(self, what: str, word: bytes) -> NoReturn:
        hint = (
            "; a certificate is plain ASCII text"
            if not word.isascii() or b"\0" in word
            else ""
        )
        self.reject(f"expected {what}, found {quoted(word.decode('latin-1'))}{hint}")
