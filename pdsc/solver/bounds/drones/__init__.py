"""What the drones can and cannot do by a target."""
