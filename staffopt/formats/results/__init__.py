"""Tables of results that users bring, as opposed to instances and solutions.

`value_tables` reads the objective values of methods on instances, for a study.
`criteria` reads a table of objects and criteria, for InterCriteria Analysis.
"""
