"""A command line is split as a POSIX shell splits it, except for Windows paths."""

import shlex

import pytest
from hypothesis import given
from hypothesis import strategies as st

from staffopt.validation.user_code.commands import Command, split


@pytest.mark.parametrize("on_windows", [False, True])
@pytest.mark.parametrize(
    ("line", "words"),
    [
        (r"C:\tools\new.exe {instance}", [r"C:\tools\new.exe", "{instance}"]),
        (
            r'"C:\Program Files\a.exe"  "D:\my runs\" -v',
            [r"C:\Program Files\a.exe", "D:\\my runs\\", "-v"],
        ),
        (
            r".\a.exe ..\up\ \\host\share\b.py",
            [r".\a.exe", "..\\up\\", r"\\host\share\b.py"],
        ),
        (
            r'a --out="c:\x y" -Id:\{seed} "\\host\c$"',
            ["a", r"--out=c:\x y", r"-Id:\{seed}", r"\\host\c$"],
        ),
        (
            r"C:\Users\O'Neil\a.exe 'x y' 'C:\a b'",
            [r"C:\Users\O'Neil\a.exe", "x y", r"C:\a b"],
        ),
        (r'python -c "print(\"#\")" ""', ["python", "-c", 'print("#")', ""]),
    ],
)
def test_a_windows_path_survives_in_a_command(line, words, on_windows):
    assert split(line, on_windows) == words


def test_only_windows_reads_any_backslash_as_part_of_a_path():
    assert split(r'bin\a.exe "my runs\b"', on_windows=True) == [
        r"bin\a.exe",
        r"my runs\b",
    ]
    line = r"my\ prog .\* \\n C:\\a\\b a\b"
    assert split(line, on_windows=False) == ["my prog", ".*", r"\n", r"C:\a\b", "ab"]
    assert Command.of(r"C:\a\b.exe {seed}").words == (r"C:\a\b.exe", "{seed}")


@given(st.lists(st.text("aC:.\\'\" #$", max_size=8), max_size=4))
def test_a_line_quoted_for_a_posix_shell_keeps_its_words(words):
    escaped = " ".join(
        "".join(char if char.isalpha() else "\\" + char for char in word) or "''"
        for word in words
    )
    assert (
        split(shlex.join(words), on_windows=False)
        == split(escaped, on_windows=False)
        == words
    )
