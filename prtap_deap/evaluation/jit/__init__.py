"""Kernels: functions that Numba compiles to machine code, which is then kept on disk."""
