"""Lower bounds. Each holds for one-way and non-metric times, and says why."""
