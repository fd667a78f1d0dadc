"""Why no slot schedule exists."""

from staffopt.core.errors import counted
from staffopt.instances.slots import Slots


def evident(instance: Slots) -> str | None:
    """Return why the number of activities is impossible, or None if it is possible."""
    if instance.is_possible:
        return None
    if not instance.activities:
        employees = counted(len(instance.employees), "employee")
        return f"there is no activity for the {employees} to attend"
    times = counted(len(instance.moments), "distinct time")
    return (
        f"{instance.activities} activities need as many distinct times, "
        f"but the employees prefer only {times}"
    )


# Counting decides every case, so there is nothing deeper to look for.
deeper = evident
