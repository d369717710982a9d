"""Who finds room on links of limited capacity, state by state."""
