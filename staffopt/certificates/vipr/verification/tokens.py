"""Read a VIPR file one token at a time.

The counts in the file are never trusted: memory is spent only on what has been read.
"""

import re
from fractions import Fraction
from typing import NoReturn

from staffopt.core.errors import quoted
from staffopt.core.run import Run

LONGEST_TOKEN = 2000  # characters of a number or a name
LONGEST_VECTOR = 1_250_000  # entries: as many as there can be rows in memory
OUT_OF_TIME = "stopped at the time limit, which --time-limit sets"

Vector = dict[int, Fraction]  # by variable or by row; a missing entry is zero

_STEPS_PER_CLOCK_CHECK = 256
# Comments may stand only at the start of the file, after any byte order mark.
_COMMENTS = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s*+%[^\r\n]*+)*+")
_TOKEN = re.compile(rb"\S+")
# An integer, perhaps followed by a denominator or by decimals
_NUMBER = re.compile(rb"([+-]?\d+)(?:/(0*[1-9]\d*)|\.(\d+))?")


class Rejected(Exception):
    """The file does not prove its claim, or not within the limits."""


class Tokens:
    """A reader of a certificate's text, which knows its line for error messages.

    `integer`, `number` and `vector` start at the next token, unless the caller has
    taken that token already and passes it in.
    """

    def __init__(self, text: bytes, run: Run) -> None:
        self._text = text
        self._run = run
        self._steps = 0
        self.comments = next(_COMMENTS.finditer(text)).group()
        self._position = len(self.comments)
        self._matches = _TOKEN.finditer(text, self._position)

    def reject(self, why: str) -> NoReturn:
        """Reject the certificate, and name the current line."""
        line_feeds = self._text.count(b"\n", 0, self._position)
        carriage_returns = self._text.count(b"\r", 0, self._position)
        line = 1 + max(line_feeds, carriage_returns)
        raise Rejected(f"line {line:,}: {why}")

    def require(self, condition: object, otherwise: str) -> None:
        """Reject the certificate unless the condition holds."""
        if not condition:
            self.reject(otherwise)

    def check_time(self) -> None:
        """Count one step of work, and reject the certificate if time is up."""
        self._steps += 1
        if self._steps % _STEPS_PER_CLOCK_CHECK == 0 and self._run.expired:
            self.reject(OUT_OF_TIME)

    def take(self) -> bytes:
        """Return the next token."""
        self.check_time()
        match = next(self._matches, None)
        if match is None:
            self.reject("the file ends too soon")
        self._position = match.start()
        if match.end() - self._position > LONGEST_TOKEN:
            self.reject("a number or a name is too long")
        return match.group()

    def name(self) -> str:
        """Return the next token as text."""
        return self.take().decode("latin-1")

    def one_of(self, *choices: bytes) -> bytes:
        """Return the next token, which must be one of the choices."""
        token = self.take()
        if token not in choices:
            self._expected(b" or ".join(choices).decode(), token)
        return token

    def integer(self, below: int = 10**18, token: bytes | None = None) -> int:
        """Read an integer from 0 to `below - 1`."""
        token = token or self.take()
        if token.isdigit():
            value = int(token)
            if value < below:
                return value
        self._expected(f"a whole number below {below:,}", token)

    def number(self, token: bytes | None = None) -> Fraction:
        """Read an integer, a fraction or a decimal."""
        token = token or self.take()
        match = _NUMBER.fullmatch(token)
        if match is None:
            self._expected("a fraction or a decimal", token)
        integer_part, denominator, decimals = match.groups(b"")
        if denominator:
            return Fraction(int(integer_part), int(denominator))
        return Fraction(int(integer_part + decimals), 10 ** len(decimals))

    def vector(self, length: int, token: bytes | None = None) -> Vector:
        """Read a sparse vector: a count, and that many pairs of index and value."""
        count = self.integer(min(length, LONGEST_VECTOR) + 1, token)
        entries = {self.integer(length): self.number() for _ in range(count)}
        self.require(len(entries) == count, "an index stands twice")
        return {index: value for index, value in entries.items() if value}

    def require_end(self) -> None:
        """Reject the certificate if any token is left."""
        if next(self._matches, None) is not None:
            self.reject("there is more after the last derivation")

    def _expected(self, what: str, token: bytes) -> NoReturn:
        message = f"expected {what}, found {quoted(token.decode('latin-1'))}"
        if not token.isascii() or b"\0" in token:
            message += "; a certificate is plain ASCII text"
        self.reject(message)
