"""Capacity allocation: who finds room on links of limited capacity, in each of many failure states.

`allocator` is the way in. It follows the `plan` through the layers, and keeps what it learns in a
`state_batch`. Restored circuits and IP traffic are routed by the `kernel`, which reads only
`arrays`, and is compiled with Numba if the work is large.
"""
