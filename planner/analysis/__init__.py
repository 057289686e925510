"""Questions about many plans: sweeps, robustness, the order to build in, and comparison."""
