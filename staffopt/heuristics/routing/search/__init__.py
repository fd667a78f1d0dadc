"""Our search for routing: ruin and recreate under annealing. `driver` runs it, and `tuning` holds its numbers."""
