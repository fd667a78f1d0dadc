"""The rules of assignment: each worker and each post is in at most one pair."""
