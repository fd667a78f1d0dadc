import staffopt
from staffopt.core.run import Run
from staffopt.validation.hunt.shrinking import shrink
from tests.support import rows


def test_a_setting_that_counts_people_falls_with_them():
    """A worker can be removed only together with a lower limit on hires.

    The fault shows only where one more worker is needed than may be hired.
    """
    workers = ["Ann", "Bo", "Cy", "Dev"]
    content = {
        "problem": "workforce",
        "max_workers": 3,
        "max_jobs": 1,
        "min_hours": 7,
        "workers": rows("name hours", *((name, 37) for name in workers)),
        "jobs": rows("name hours", ("A", 23)),
        "costs": rows("worker job cost", *((name, "A", 5) for name in workers)),
    }
    seen = []

    def keeps_the_fault(instance):
        seen.append(instance.to_dict())
        return len(instance.workers) == instance["max_workers"] + 1 > 1

    smallest = shrink(staffopt.read(content), keeps_the_fault, Run())
    assert (len(smallest.workers), smallest["max_workers"], smallest["min_hours"]) == (
        2,
        1,
        1,
    )
    assert len(seen) < 100
