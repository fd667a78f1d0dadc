"""The matrix, the HiGHS and SCIP drivers, and each problem's `exact`."""
