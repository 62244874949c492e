"""The files of zones and terrain. All but `flights` need the `air` extra."""
