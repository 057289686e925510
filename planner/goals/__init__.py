"""One package for each goal, with its evaluation and its solvers."""
