"""Branch, cut and price for routing. `tree` drives it; `explain routing --method exact` prints its model."""
