"""One run within its budget, the one place that makes a Result, and the daily draw."""
