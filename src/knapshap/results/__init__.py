"""What solvers hand out: shares, explanations and payouts."""
