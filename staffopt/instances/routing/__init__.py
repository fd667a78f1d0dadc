"""Multi-skill technician routing with time windows.

The problem is that of Z. Zuo, Y. Li, J. Fu and J. Wu, "Human resource scheduling model
and algorithm with time windows and multi-skill constraints", Mathematics 7(7), 598,
2019. It is extended by homes, shifts, skill levels, named technicians and penalties.

A *node* is the depot, at 0, or a task, from 1. The *sites* are the nodes, followed by
any further places and the technicians' homes. A *technician type* is a row of the
table of technicians, which may stand for several people.

Start at `instance`, which holds the class `Routing`.

- `tables` declares the input. Before it is validated, `midnight` rewrites night shifts,
  `people` finds the rows that are single people, and `other_columns` keeps the user's
  own columns.
- `skills`, `geography` (with `degrees` and `travel_table`), `hours` and
  `technician_types` each derive one part of the instance, and `input_warnings` reports
  what may be a mistake.
- `views` builds the `routing_data` that our methods read, under the limits from
  `allowances`. `network` narrows that data to the paper's problem, and `size_bounds`
  draws quick bounds from it.
- `generator` and `crew_generator` draw random instances.
"""

from staffopt.instances.routing.generator import generate, like, tiny
from staffopt.instances.routing.instance import Route, Routing

__all__ = ["Route", "Routing", "generate", "like", "tiny"]
