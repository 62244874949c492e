"""The file formats of the benchmarks."""
