"""Studies: every method on every instance under several seeds, with statistics.

Each run is stored in an SQLite file under a key that hashes the instance, the method,
its parameters and its budget. The same command therefore resumes a study, and repeats
no finished run. The modules are used in this order:

1. `planning.py` reads and checks all input. `imported_results.py` reads the results,
   solutions and tables of values that were made elsewhere.
2. `running.py` runs the methods and then the proofs. It makes `jobs.py`'s jobs, hands
   them to `runners.py`, and keeps the results in `store.py`.
3. `tables.py` holds the finished `Study` and its tables, of the figures that
   `measures.py` defines. `published_values.py` audits numbers without a solution.
4. `analysis.py` adds tests of significance, ranks and InterCriteria Analysis.
"""
