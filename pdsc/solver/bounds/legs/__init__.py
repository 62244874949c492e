"""The leg LP: a variable for each leg, and cuts that make the legs form tours."""
