"""The nucleolus, the least core, and objections to a split."""
