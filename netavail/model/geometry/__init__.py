"""Positions and distances on the globe, and the lines that are drawn on it."""
