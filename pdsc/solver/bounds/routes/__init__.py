"""The route LP: a variable for each whole tour, or each trip, that meets the goal."""
