"""Every unit's factor, against values worked out by hand."""

from pathlib import Path

import pytest

import staffopt
from staffopt.core.errors import InputError
from staffopt.formats.tables import units

# An amount, and the same amount in minutes, km, km/h, kg, litres or whole money.
# The mile is 1,609.344 m, the foot 0.3048 m and the pound 453.59237 g, by definition.
AMOUNTS = {
    "duration": {
        "90000 ms": 1.5,
        "150 s": 2.5,
        "7 min": 7,
        "1.25 h": 75,
        "0.5 days": 720,
        "2 weeks": 20160,
    },
    "distance": {
        "3 km": 3,
        "2500 metres": 2.5,
        "10 miles": 16.09344,
        "1000 ft": 0.3048,
    },
    "speed": {"50 km/h": 50, "30 mph": 48.28032, "10 m/s": 36, "0.5 km/min": 30},
    "mass": {"4 kg": 4, "250 g": 0.25, "1.5 t": 1500, "10 lb": 4.5359237},
    "volume": {"8 l": 8, "0.2 m³": 200},
    "money": {
        "250 cents": 2.5,
        "3 thousand": 3000,
        "2 millions": 2_000_000,
        "3 k€": 3000,
        "4 EUR thousands": 4000,
    },
}


def read_amount(kind, amount):
    """Return an amount as it is solved, where the first load is in kg or litres."""
    first_load = {"mass": "1 kg", "volume": "1 l"}.get(kind, 1)
    task = {
        "name": "a",
        "duration": amount if kind == "duration" else 0,
        "demand": first_load,
    }
    instance = staffopt.read(
        {
            "problem": "routing",
            "coordinates": "degrees",
            "speed": amount if kind == "speed" else 60,
            "capacity": amount if kind in ("mass", "volume") else 1,
            "tasks": [task | {"penalty": amount if kind == "money" else 1}],
            "travel": [
                {
                    "from": "depot",
                    "to": "a",
                    "distance": amount if kind == "distance" else 1,
                }
            ],
        }
    )
    found = {
        "duration": instance.duration[1],
        "distance": instance.distance[0, 1],
        "money": instance.penalty[1],
    }
    return (found | {"speed": instance["speed"]}).get(kind, instance.capacity)


@pytest.mark.parametrize(
    ("kind", "amount"), [(kind, amount) for kind in AMOUNTS for amount in AMOUNTS[kind]]
)
def test_an_amount_is_converted_by_the_right_factor(kind, amount):
    assert read_amount(kind, amount) == AMOUNTS[kind][amount]


def test_every_unit_has_an_amount_worked_out_by_hand():
    tested = {
        units.named(amount.partition(" ")[2])
        for amounts in AMOUNTS.values()
        for amount in amounts
    }
    assert {unit for _, unit in units._UNITS if unit.size != 1} <= tested


@pytest.mark.parametrize(
    "heading", ["cost_per_km", "Salary (€/h)", "max_duration (fortnights)"]
)
def test_no_advice_takes_a_rate_or_a_unit_away_from_its_numbers(cli, heading):
    Path("crew.csv").write_text(f"name,count,x,y,{heading}\nAnn,1,0,0,5\n", "utf-8")
    tasks = {
        "problem": "routing",
        "tasks": [{"name": "a", "x": 3, "y": 4, "duration": 30}],
    }
    with pytest.raises(InputError, match=r"is a rate|no unit") as raised:
        staffopt.read(tasks, technicians="crew.csv")
    assert "=salary" not in str(raised.value)
    assert "=max_duration" not in str(raised.value)


def test_the_shared_cost_per_km_is_not_advised_to_be_a_salary(shared):
    with pytest.raises(InputError, match="is a rate") as raised:
        staffopt.read(shared / "faults/readings/per-km")
    assert "=salary" not in str(raised.value)
