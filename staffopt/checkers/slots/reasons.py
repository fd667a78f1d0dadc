"""Why no schedule exists."""

from staffopt.core.errors import counted
from staffopt.instances.slots import Slots


def evident(instance: Slots) -> str | None:
    if instance.is_possible:
        return None
    if not instance.activities:
        return f"there is no activity for the {counted(len(instance.employees), 'employee')} to attend"
    return (
        f"{instance.activities} activities need as many distinct times, "
        f"but the employees prefer only {counted(len(instance.moments), 'distinct time')}"
    )


deeper = evident  # counting decides every case
