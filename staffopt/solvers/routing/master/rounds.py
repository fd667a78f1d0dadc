"""What `explain` shows of column generation: one row for each time that routes were priced."""

from typing import Any, NamedTuple

from staffopt.instances.routing import Route, Routing


class Round(NamedTuple):
    node: int  # of the tree; the root is 1
    seconds: float
    lp_value: float | None  # None during the warm-up, which solves no LP
    bound: float
    best: float | None
    columns: int
    cuts: int
    pricing: str
    added: int
    reduced_cost: float | None
    route: Route | None  # the one with that reduced cost

    def in_names(self, instance: Routing) -> dict[str, Any]:
        if self.route is None:
            return self._asdict()
        kind, nodes = self.route
        who = (
            instance.technicians[kind]
            if kind < len(instance.technicians)
            else "left out"
        )
        return self._asdict() | {
            "route": f"{who}: {' > '.join(instance.tasks[node - 1] for node in nodes)}"
        }
