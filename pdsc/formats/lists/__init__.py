"""Customer lists: a row or a point for each place."""
