"""From one cell to the value of its column. `by_kind.read_value` is the way in."""
