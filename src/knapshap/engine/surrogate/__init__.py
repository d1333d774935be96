"""Semivalues from few values of v(S), by a Gaussian process that also chooses the coalitions to value."""
