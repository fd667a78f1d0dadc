"""Each rule of the VIPR format accepts a sound use, and rejects an unsound one."""

import random
from fractions import Fraction
from itertools import product

import pytest

from staffopt.certificates.vipr.verification import rules
from staffopt.certificates.vipr.verification.rules import Certificate
from staffopt.certificates.vipr.verification.tokens import Rejected, Tokens
from staffopt.core.run import Run

# Minimise x + y over integers x and y. The optimum is 2, and the LP's is 3/2.
# The rows are numbered 0 to 3, and z is continuous.
PROGRAM = """% written for these tests
VER 1.0
VAR 3 x y z
INT 2 0 1
OBJ min 2 0 1 1 1
CON 4 2
half G 1/2 1 2 1
cap L 5 1 0 1
cover G 3 2 0 2 1 2
link E 0 2 0 1 2 -2
"""
ROUNDED = "a G 2 OBJ { rnd 1 2 1/2 } -1"
SPLIT = [
    "few L 1 OBJ { asm } 7",
    "none G 1 0 { lin 2 2 1 4 -2 } 7",
    "many G 2 OBJ { asm } 7",
    "both G 2 OBJ { uns 5 4 6 6 } -1",
]


def text(
    *derivations,
    claim="range 2 2",
    solution="SOL 1 best 3 0 1 1 1 2 1/2",
    program=PROGRAM,
):
    return "\n".join(
        [program, f"RTP {claim}", solution, f"DER {len(derivations)}", *derivations, ""]
    )


def proved(written, seconds=60):
    return Certificate(Tokens(written.encode(), Run(seconds))).check()


def bound(value, *derivations):
    return text(*derivations, claim=f"range {value} inf", solution="SOL 0")


def split(place, line):
    return text(*SPLIT[:place], line, *SPLIT[place + 1 :])


def cases(below, above):
    """The conclusion follows in both cases, so only the branching can be at fault."""
    return text(
        ROUNDED,
        f"b {below} {{ asm }} -1",
        f"c {above} {{ asm }} -1",
        "d G 2 OBJ { uns 4 5 4 6 } -1",
    )


SOUND = {
    "rounding": text(ROUNDED),
    "a split": text(*SPLIT),
    "the cases in the other order": split(3, "both G 2 OBJ { uns 6 6 5 4 } -1"),
    "a split of one variable": cases("L 3 1 0 1", "G 4 1 0 1"),
    "a weaker row": text(
        "a G 1.25 OBJ { lin 1 2 0.5 } 5", "b G 2 2 1 1 0 1 { rnd 1 4 1 } -1"
    ),
    "a negated row": text(
        "a L -2 2 0 -1 1 -1 { rnd 1 2 -1/2 } -1", "b G 2 OBJ { lin 1 4 -1 } -1"
    ),
    "an equation either way": text(
        "a L 0 2 0 1 2 -2 { lin 1 3 1 } -1",
        "b G 0 2 0 1 2 -2 { lin 1 3 1 } -1",
        ROUNDED,
    ),
    "Windows line ends and a byte-order mark": "\ufeff"
    + text(ROUNDED).replace("\n", "\r\n"),
}

FOLLOWS = "does not follow"
CLAIM = "does not imply the claim"
RESTS = "still rests on an assumption"
COVER = "do not cover every solution"
ROUNDS = "only an inequality in whole numbers"
INDEX = "a whole number below"
UNSOUND = {
    "a larger side": (bound(2, "a G 2 OBJ { lin 1 2 1/2 } -1"), FOLLOWS),
    "a right-hand side that is very slightly larger": (
        bound(1, f"a G 1.5{'0' * 40}1 OBJ {{ lin 1 2 1/2 }} -1"),
        FOLLOWS,
    ),
    "other terms": (bound(3, "a G 3 OBJ { lin 1 2 1 } -1"), FOLLOWS),
    "a term left over": (bound(1, "a G 1 OBJ { lin 2 2 1/2 0 1 } -1"), FOLLOWS),
    "the other direction": (text("a L 3/2 OBJ { lin 1 2 1/2 } -1", ROUNDED), FOLLOWS),
    "an equation from an inequality": (
        text("a E 3/2 OBJ { lin 1 2 1/2 } -1", ROUNDED),
        FOLLOWS,
    ),
    "another equation": (text("a E 1 2 0 1 2 -2 { lin 1 3 1 } -1", ROUNDED), FOLLOWS),
    "a negative multiplier that keeps the direction": (
        text("a G -1/2 1 2 -1 { lin 1 0 -1 } -1", ROUNDED),
        FOLLOWS,
    ),
    "opposite directions": (
        text("a G 11/2 2 0 1 2 1 { lin 2 0 1 1 1 } -1", ROUNDED),
        "opposite directions",
    ),
    "something from nothing": (bound(9, "a G 9 OBJ { lin 0 } -1"), FOLLOWS),
    "an absurdity that is none": (
        bound(9, "a G 0 0 { lin 0 } -1", "b G 9 OBJ { lin 1 4 1 } -1"),
        FOLLOWS,
    ),
    "rounding too far": (bound(3, "a G 3 OBJ { rnd 1 2 1/2 } -1"), FOLLOWS),
    "rounding a whole side": (bound(3, ROUNDED, "b G 3 OBJ { rnd 1 4 1 } -1"), FOLLOWS),
    "rounding the wrong way": (
        text("a L -3 2 0 -1 1 -1 { rnd 1 2 -1/2 } -1", ROUNDED),
        FOLLOWS,
    ),
    "rounding a continuous variable": (
        text("a G 1 1 2 1 { rnd 1 0 1 } -1", ROUNDED),
        ROUNDS,
    ),
    "rounding fractional terms": (
        text("a G 1 2 0 1/10 1 1/10 { rnd 1 2 1/20 } -1", ROUNDED),
        ROUNDS,
    ),
    "rounding an equation": (
        text("a E 1/2 OBJ { asm } -1", "b E 0 OBJ { rnd 1 4 1 } -1", ROUNDED),
        ROUNDS,
    ),
    "an assumption as the proof": (bound(9, "a G 9 OBJ { asm } -1"), RESTS),
    "an assumption through a sum": (
        bound(9, "a G 9 OBJ { asm } -1", "b G 9 OBJ { lin 1 4 1 } -1"),
        RESTS,
    ),
    "an assumption through rounding": (
        bound(9, "a G 9 OBJ { asm } -1", "b G 9 OBJ { rnd 1 4 1 } -1"),
        RESTS,
    ),
    "each case under the other's assumption": (
        split(3, "both G 2 OBJ { uns 5 6 6 4 } -1"),
        RESTS,
    ),
    "one case twice": (bound(9, *SPLIT[:3], "both G 9 OBJ { uns 5 4 5 6 } -1"), RESTS),
    "a first case that is too weak": (
        bound(3, *SPLIT[:3], "both G 3 OBJ { uns 6 6 5 4 } -1"),
        FOLLOWS,
    ),
    "a second case that is too weak": (
        bound(3, *SPLIT[:3], "both G 3 OBJ { uns 5 4 6 6 } -1"),
        FOLLOWS,
    ),
    "a gap between the cases": (cases("L 1 OBJ", "G 3 OBJ"), COVER),
    "cases at a fraction": (cases("L 3/2 OBJ", "G 5/2 OBJ"), COVER),
    "cases on different sums": (cases("L 0 1 0 1", "G 1 1 1 1"), COVER),
    "cases on a continuous variable": (cases("L 0 1 2 1", "G 1 1 2 1"), COVER),
    "cases on a fractional sum": (cases("L 0 1 0 1/2", "G 1 1 0 1/2"), COVER),
    "cases in one direction": (cases("G 1 OBJ", "G 2 OBJ"), COVER),
    "an equation as a case": (cases("E 1 OBJ", "G 2 OBJ"), COVER),
    "a row that cites itself": (bound(9, "a G 9 OBJ { lin 1 4 1 } -1"), INDEX),
    "a row that cites a later one": (
        split(3, "both G 2 OBJ { uns 5 4 8 6 } -1"),
        INDEX,
    ),
    "a negative index": (text("a G 2 OBJ { rnd 1 -2 1/2 } -1"), INDEX),
    "an index twice": (text("a G 2 OBJ { rnd 2 2 9 2 1/2 } -1"), "stands twice"),
    "a variable that is not there": (text("a G 2 1 3 1 { asm } -1", ROUNDED), INDEX),
    "a row after its last use": (split(0, "few L 1 OBJ { asm } 5"), "last use"),
    "the rule that the format leaves undefined": (
        text("a L 1 OBJ { sol } -1", ROUNDED),
        "expected asm or lin",
    ),
    "a claim beyond the last row": (bound(3, ROUNDED), CLAIM),
    "a last row about something else": (
        bound(2, ROUNDED, "b G 3 2 0 2 1 2 { lin 1 2 1 } -1"),
        CLAIM,
    ),
    "no derivation": (bound(2), CLAIM),
    "infeasibility from a bound": (
        text(ROUNDED, claim="infeas", solution="SOL 0"),
        CLAIM,
    ),
    "infeasibility from nothing": (text(claim="infeas", solution="SOL 0"), CLAIM),
    "infeasibility under an assumption": (
        text(*SPLIT[:2], claim="infeas", solution="SOL 0"),
        RESTS,
    ),
    "a lower bound for a maximum": (
        text(ROUNDED, program=PROGRAM.replace("OBJ min", "OBJ max")),
        CLAIM,
    ),
    "a value without a solution": (
        text(ROUNDED, solution="SOL 0"),
        "no solution is as good",
    ),
    "a value beyond the solution": (
        text(ROUNDED, solution="SOL 1 s 3 0 2 1 1 2 1"),
        "no solution is as good",
    ),
    "a fractional solution": (
        text(ROUNDED, solution="SOL 1 s 3 0 1 1 1/2 2 1/2"),
        "a fraction",
    ),
    "a solution below a row": (
        text(ROUNDED, solution="SOL 1 s 2 0 1 2 1/2"),
        "breaks 'cover'",
    ),
    "a solution above a row": (
        text(ROUNDED, solution="SOL 1 s 3 0 6 1 -4 2 3"),
        "breaks 'cap'",
    ),
    "a solution beside an equation": (
        text(ROUNDED, solution="SOL 1 s 3 0 1 1 1 2 1"),
        "breaks 'link'",
    ),
    "a bad solution after a good one": (
        text(ROUNDED, solution="SOL 2 s 3 0 1 1 1 2 1/2 t 0"),
        "breaks",
    ),
    "more than was counted": (text(ROUNDED) + ROUNDED, "more after the last"),
    "another version": (
        text(ROUNDED).replace("VER 1.0", "VER 1.1"),
        "line 2: expected 1.0",
    ),
    "two rows of one name": (text(ROUNDED).replace("cap", "half"), "two constraints"),
    "a row among the bounds": (
        text(ROUNDED).replace("CON 4 2", "CON 4 3"),
        "counted as a bound",
    ),
    **{
        f"the number {word}": (
            text(f"a G {word} OBJ {{ rnd 1 2 1/2 }} -1"),
            "a fraction or a decimal",
        )
        for word in ("1/0", "2/-1", "nan", "inf", "1e999999999", "2,0", "1_0", "\u0662")
    },
    "a count without its things": (
        text(ROUNDED).replace("DER 1", f"DER {10**17}"),
        "ends too soon",
    ),
    "more variables than could be held": (
        text(ROUNDED).replace("VAR 3", "VAR 500001"),
        INDEX,
    ),
    "an endless number": (text(f"a G {'9' * 5000} OBJ {{ asm }} -1"), "too long"),
    "a claim beyond floating point": (bound(f"-{'9' * 400}", ROUNDED), "out of range"),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_proof_is_accepted(name):
    assert proved(SOUND[name]) == (False, 2, {0: 1, 1: 1, 2: Fraction(1, 2)}, 0)


@pytest.mark.parametrize("name", UNSOUND)
def test_an_unsound_one_is_rejected_for_its_own_fault(name):
    written, why = UNSOUND[name]
    with pytest.raises(Rejected, match=why):
        proved(written)


def test_infeasibility_and_a_maximum_can_be_proved():
    impossible = PROGRAM.replace("cap L 5", "cap L 0")
    absurdity = "a G 1 0 { lin 3 0 2 1 -1 3 1 } -1"
    assert proved(
        text(absurdity, claim="infeas", solution="SOL 0", program=impossible)
    ).is_infeasible
    largest = PROGRAM.replace("OBJ min 2 0 1 1 1", "OBJ max 1 0 1")
    assert (
        proved(
            text("a L 5 OBJ { lin 1 1 1 } -1", claim="range 1 5", program=largest)
        ).bound
        == 5
    )
    with pytest.raises(Rejected, match="no solution is as good"):
        proved(text("a L 5 OBJ { lin 1 1 1 } -1", claim="range 2 5", program=largest))


def test_a_file_that_is_cut_off_anywhere_is_rejected():
    whole = text(*SPLIT).rstrip()
    for length in range(len(whole)):
        with pytest.raises(Rejected):
            proved(whole[:length])


def test_the_limits_on_digits_memory_and_time_hold(monkeypatch):
    rows = [f"a G -1/{10**1900 + k} 0 {{ asm }} -1" for k in range(1, 6)]
    with pytest.raises(Rejected, match="too many digits"):
        proved(text(*rows, "b G -9 0 { lin 5 4 1 5 1 6 1 7 1 8 1 } -1", ROUNDED))
    with pytest.raises(Rejected, match="time limit"):
        proved(text(*[ROUNDED] * 100), seconds=0)
    monkeypatch.setattr(rules, "MOST_HELD", 200)
    with pytest.raises(Rejected, match="memory"):
        proved(text(*[ROUNDED] * 100))
    assert (
        proved(text(*[ROUNDED.replace("-1", "0")] * 100)).bound == 2
    )  # rows that say so are forgotten


def test_whatever_is_accepted_at_random_is_true_at_every_point():
    """Reasons are random. A row that passes must hold wherever its assumptions do."""
    rng = random.Random(0)
    accepted = dict.fromkeys(["lin", "rnd", "uns"], 0)
    points = [
        (x, y, Fraction(x, 2))
        for x, y in product(range(1, 6), range(-4, 6))
        if 2 * x + 2 * y >= 3
    ]
    given = [
        ((0, 0, 1), Fraction(1, 2)),
        ((1, 0, 0), 5),
        ((2, 2, 0), 3),
        ((1, 0, -2), 0),
    ]

    def holds(row, point):
        total = sum(value * point[j] for j, value in row.terms.items())
        return {1: total >= row.rhs, 0: total == row.rhs, -1: total <= row.rhs}[
            row.sense
        ]

    for _ in range(60):
        terms = rng.choice([(1, 0, 0), (0, 0, 1), (1, 1, 0), (Fraction(1, 2), 0, 0)])
        rhs = Fraction(rng.randrange(5), 2)
        rows = [*given, (terms, rhs), (terms, rhs + rng.choice([1, 1, 2]))]
        lines = [
            _line(*row, sense, "asm") for row, sense in zip(rows[4:], "LG", strict=True)
        ]
        for _ in range(25):
            rule = rng.choice(list(accepted))
            cited = rng.sample(range(len(rows)), rng.choice([1, 2]))
            factors = {k: Fraction(rng.choice([-2, -1, 1, 2]), 2) for k in cited}
            terms = [
                sum(f * rows[k][0][j] for k, f in factors.items()) for j in range(3)
            ]
            rhs = sum(f * rows[k][1] for k, f in factors.items())
            reason = f"{rule} {len(cited)} " + " ".join(
                f"{k} {f}" for k, f in factors.items()
            )
            if rule == "uns":
                (terms, rhs) = rows[cited[0]]
                reason = f"uns {cited[0]} 4 {cited[-1]} 5"
            rhs += rng.choice([0, 0, Fraction(1, 2), Fraction(-1, 2)])
            line = _line(terms, rhs, rng.choice("GGLLE"), reason)
            reader = Certificate(Tokens(bound("-inf", *lines, line).encode(), Run()))
            try:
                reader.check()
            except Rejected:
                continue
            new = reader._rows[len(rows)]
            assert all(
                holds(new, p)
                for p in points
                if all(holds(reader._rows[k], p) for k in new.assumptions)
            ), line
            rows.append((terms, rhs)), lines.append(line)
            accepted[rule] += 1
    assert min(accepted.values()) >= 5, accepted


def _line(terms, rhs, sense, reason):
    entries = " ".join(f"{j} {a}" for j, a in enumerate(terms))
    return f"r {sense} {rhs} 3 {entries} {{ {reason} }} -1"
