"""Compiling the hot loops with Numba, and keeping the machine code between runs."""
