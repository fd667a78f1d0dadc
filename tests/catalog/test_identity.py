"""A value that a user's model refers to is a part of the problem's definition."""

from datetime import timedelta
from fractions import Fraction
from types import SimpleNamespace

import pandas as pd
import pytest

from tests.catalog import cover

HOLDERS = {
    "fraction": Fraction,
    "duration": timedelta,
    "range": range,
    "namespace": lambda number: SimpleNamespace(fee=number),
    "frame": lambda number: pd.DataFrame({"fee": [number]}),
}


def digest_with(value):
    def model(instance):
        return cover.in_pyomo(instance) if value is not None else None

    return cover.problem(model).digest()


@pytest.mark.parametrize("holder", HOLDERS.values(), ids=HOLDERS)
def test_the_digest_follows_a_value_that_no_source_file_shows(holder):
    assert digest_with(holder(1)) == digest_with(holder(1))
    assert digest_with(holder(1)) != digest_with(holder(2))
