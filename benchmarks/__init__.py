"""The benchmarks behind docs/benchmarks.md. Run `python -m benchmarks --help`.

A benchmark is a function that takes the folder of public data sets, and yields Markdown
tables and a summary of `Figures`. `__main__` lists the benchmarks by name.

`reporting` formats the results, and `measuring` takes times and memory. `sets` reads
the public routing instances, and `peers` runs PyVRP and CP-SAT on our instances. Each
other module holds the benchmarks of one subject.
"""
