"""A binary heap in two arrays, which compiled code handles far faster than a list of pairs."""

from netavail.engine.structures.structure import Array


def push(keys: Array, items: Array, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    place = size
    while place and keys[(place - 1) // 2] > key:
        parent = (place - 1) // 2
        keys[place], items[place], place = keys[parent], items[parent], parent
    keys[place], items[place] = key, item
    return size + 1


def drop_first(keys: Array, items: Array, size: int) -> int:
    size -= 1
    key, item, place = keys[size], items[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[place], items[place], place = keys[child], items[child], child
    keys[place], items[place] = key, item
    return size
