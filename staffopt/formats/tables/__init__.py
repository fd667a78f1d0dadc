"""Tables as people keep them: with titles, odd headings, units, totals and grids.

CSV files, worksheets and DataFrames (`frames`) all become a `Sheet`, in `sheets`. From
there the way leads through these modules:

1. `tabular` decides which sheet is which table. `setting_sheets` reads the settings,
   and `unmatched_sheets` reports the sheets that remain.
2. `sheets` reads a list, with one record a row. `grids` reads a matrix, with
   `grid_labels` for its edges and `grid_values` for its cells. Both use `headings` to
   match columns, and `totals` to find rows of sums.
3. `routing_sheets` rewrites the habits of dispatchers, with `routing_times`,
   `times_of_day` and `ticked_skills`.
4. `unmatched_columns` reports the columns that remain, or refuses them. `time_columns`
   asks what a column of times means.
5. `measures` converts amounts to common units. It gets them from `amounts`, which knows
   the `units`, and asks `plain_times` about times without a unit.

Wherever a file has two readings, `choices` applies the user's --assume and --rename.
"""
