"""Reading and writing instances, solutions and tables of results.

Every input takes the same three steps. Its content, not its name, decides the format.
The format's reader turns it into a `Document`: settings and tables whose cells are not
yet validated. The problem's instance class then validates that document against its
`Schema`. A reader reports whatever it guesses or ignores through `core.notes`.

- `reading/`, `writing` and `editing` are the entry points. `editing` changes rows of a
  user's file in place.
- `problems` is where they look up schemas, and the formats that only one problem has.
- `files/` handles bytes, encodings, CSV, JSON, atomic writes and backups.
- `workbooks/` turns .xlsx, .ods and .xls files into sheets.
- `tables/` interprets sheets: headings, grids, units and settings.
- `benchmarks/` reads the formats of published benchmark sets.
- `model_files/` reads .lp and .mps files, which alone go by their names' endings.
- `solutions/` reads and writes routes that name no technicians.
- `results/` reads tables of objective values and of criteria.
"""
