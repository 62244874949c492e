"""Compiling the kernels: once, at the start of a run, and outside its time limit."""
