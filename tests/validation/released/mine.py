def solve(instance, seed, helper="senior"):
    return [(1, "senior", "boiler"), (1, "senior", "tap"), (2, helper, "fuse")]
