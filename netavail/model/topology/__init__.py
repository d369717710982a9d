"""The shape of a study's network: its routes, layers, sites and connected components."""
