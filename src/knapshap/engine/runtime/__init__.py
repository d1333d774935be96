"""What one computation runs within: its limits, its clock, and its threads or executor."""
