"""Power indices that only games of winning and losing have."""
