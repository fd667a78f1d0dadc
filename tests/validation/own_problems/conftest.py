import json
import shutil
from pathlib import Path

import pytest

# The optimum is 14, of rope and stove. A greedy packer takes the tent, which is 10.
TRIP = {
    "problem": "knapsack",
    "capacity": 10,
    "items": [("tent", 10, 9), ("rope", 7, 5), ("stove", 7, 5), ("fuel", 8, 4)],
    "clashes": [("fuel", "rope"), ("fuel", "stove")],
}


class UsersFile:
    """A copy of knapsack.py in the current folder, beside the instance trip.json."""

    option = ("--problem", "knapsack.py:problem")

    def __init__(self):
        self.path = Path(shutil.copy(Path(__file__).with_name("knapsack.py"), "."))
        Path("trip.json").write_text(json.dumps(TRIP))

    def edit(self, old, new):
        text = self.path.read_text()
        assert old in text
        self.path.write_text(text.replace(old, new))


@pytest.fixture
def knapsack(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return UsersFile()
