"""The tolerances that several solvers share. Each solver names the others in its own module."""

LEAST_SCALE = 1e-9  # stands in for a scale of 0, where dividing by `TINY` could overflow
ROUNDING = 1e-12  # the relative error that a long sum of doubles may gather
INTEGRALITY = 1e-6  # this near an integer counts as one, as in HiGHS and SCIP
MIN_VIOLATION = 1e-7  # the simplex may take a cut that is violated by less as already met
SOLVER_GAP_SHARE = 0.99  # of the gap; the rest is for rounding when the plan is evaluated again
MASTER_TIME_SHARE = 0.9  # of the time left; the adversary needs the rest to evaluate the plan
VIOLATION_OF_GAP = 0.2  # cuts violated by a smaller share of the gap do little to prove it
PURGE_GROWTH = 1.5  # the rows grow by this factor between purges, so that purging stays cheap
