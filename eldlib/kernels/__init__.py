"""Numba kernels. They see only arrays, check nothing and allocate nothing."""
