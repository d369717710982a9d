"""Every path search of the engine."""
