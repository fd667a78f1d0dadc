"""The log of column generation that `staffopt explain` shows."""

from typing import NamedTuple

from staffopt.instances.routing import Route, Routing


class Round(NamedTuple):
    """One round of pricing. The names of the fields are keys in a result's details."""

    node: int  # of the tree; the root is 1
    seconds: float
    lp_value: float | None  # None during the warm-up, which solves no LP
    bound: float
    best: float | None
    columns: int
    cuts: int
    pricing: str
    added: int
    reduced_cost: float | None  # the least among the routes found
    route: Route | None  # the route with that reduced cost

    def in_names(self, instance: Routing) -> dict[str, object]:
        """Return the fields as a dict, with the route in the instance's own names."""
        fields = self._asdict()
        if self.route is not None:
            type_index, nodes = self.route
            technician = "left out"
            if type_index < len(instance.technicians):
                technician = instance.technicians[type_index]
            tasks = " > ".join(instance.tasks[node - 1] for node in nodes)
            fields["route"] = f"{technician}: {tasks}"
        return fields
