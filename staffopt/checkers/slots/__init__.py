"""The rules of slot scheduling: each employee attends one of k activities."""
