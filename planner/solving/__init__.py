"""What solvers share: the clock, progress, cancelling, SCIP and compiled kernels."""
