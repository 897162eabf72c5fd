"""Questions that take several runs: audits, convergence, scenarios, sweeps, searches and fits."""
