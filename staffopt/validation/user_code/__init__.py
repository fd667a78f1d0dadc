"""Users' own heuristics, and the killable processes that they run in."""
