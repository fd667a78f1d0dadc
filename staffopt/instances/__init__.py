"""The instances and solutions of each problem, with their generators and examples.

Input becomes an instance in three steps. A reader in `staffopt.formats`, or `mappings`
for plain Python data, makes a `Document` of raw cells. `validating` holds the document
against the problem's `Schema`, which gives typed `Table`s. The problem's subclass of
`Instance` then checks the rules that span several cells, and derives the read-only
arrays that the methods use.

Start at `base`, which defines `Instance`, and then read one problem, such as
`workforce`.

- The problems are `teams`, `assignment`, `rotation`, `workforce`, `ordered`, `slots`
  and `routing`. `employees` holds what `ordered` and `slots` share.
- Each problem has `generate`, which draws an instance from the parameters in its
  `Shape`, with help from `drawing`. A hunt for counterexamples draws small parameters
  with `tiny`, and adapts them to a user's instance with `like`.
- `schema` declares settings and tables. `cells` parses a single value, and `table` a
  column. `name_warnings` finds names that are probably slips.
- `solution` and `outcome` define what a method returns.
- `graphs` builds the networkx views, and `display` the HTML for Jupyter.
- The folder `examples` holds the files that "example:NAME" reads.
"""
