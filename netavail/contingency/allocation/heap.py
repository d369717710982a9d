"""A binary min-heap in two arrays, which compiled code handles far faster than a list of pairs.

Entry i has the key `keys[i]` and the item `items[i]`. Its children are the entries 2i + 1 and
2i + 2, and entry 0 has the least key. The caller keeps the size, and makes the arrays long enough.
"""

from netavail.contingency.allocation.compiling import makes_no_arrays
from netavail.engine.structures.structure import Array, Indices


@makes_no_arrays
def push(keys: Array, items: Indices, size: int, key: float, item: int) -> int:
    """Add an item to a heap of `size` entries, and return the new size."""
    index = size
    while index > 0:
        parent = (index - 1) // 2
        if keys[parent] <= key:
            break
        keys[index] = keys[parent]
        items[index] = items[parent]
        index = parent
    keys[index] = key
    items[index] = item
    return size + 1


@makes_no_arrays
def drop_first(keys: Array, items: Indices, size: int) -> int:
    """Remove the entry with the least key, and return the new size."""
    size -= 1
    # The last entry takes its place, and sinks until no child has a smaller key.
    key = keys[size]
    item = items[size]
    index = 0
    while 2 * index + 1 < size:
        child = 2 * index + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[index] = keys[child]
        items[index] = items[child]
        index = child
    keys[index] = key
    items[index] = item
    return size
