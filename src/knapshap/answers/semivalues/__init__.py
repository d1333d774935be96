"""The Shapley value and the other semivalues, exact or sampled."""
