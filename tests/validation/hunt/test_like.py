"""`hunt --like` draws no feature that the user's instance does not use."""

import numpy as np
import pytest

import staffopt
from staffopt.catalog import PROBLEMS


@pytest.mark.parametrize(
    ("name", "plain", "uses"),
    [
        ("routing", {"skills": 0}, lambda instance: bool(instance.skills)),
        ("routing", {"capacity": None}, lambda instance: instance.capacity < np.inf),
        (
            "slots",
            {"max_employer_cost": 0},
            lambda instance: instance.moment_cost.any(),
        ),
        ("rotation", {"penalised": 0}, lambda instance: instance.pair_penalty.any()),
        ("rotation", {"posts": 6}, lambda instance: instance.post_count.max() > 1),
    ],
)
def test_a_feature_is_drawn_by_default_and_never_like_an_instance_without_it(
    name, plain, uses
):
    problem = PROBLEMS[name]
    rng = np.random.default_rng(0)
    model = staffopt.generate(name, **plain)
    shapes = [problem.tiny(rng, 5) for _ in range(12)]
    assert any(uses(problem.generate(rng, shape)) for shape in shapes)
    assert not any(
        uses(problem.generate(rng, problem.like(shape, model))) for shape in shapes
    )
