"""Games whose v(S) is the optimum of a linear or mixed-integer program."""
