"""The harness: gaps, users' own methods, hunts, studies, statistics and reproductions."""
