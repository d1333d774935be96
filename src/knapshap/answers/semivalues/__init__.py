"""The Shapley value and the other semivalues, with a module for each method."""
