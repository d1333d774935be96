"""The rules that a selection must keep, as users state them and as solvers take them."""
