"""Turns Python functions into Numba kernels. These modules import Numba, so import them as late as possible."""
