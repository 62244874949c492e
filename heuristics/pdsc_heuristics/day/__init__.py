"""The search for days with windows or loads. It may break those rules on its way, at a price."""
