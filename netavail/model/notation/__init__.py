"""How planners write things in cells: units, targets, routes, areas, names and text."""
