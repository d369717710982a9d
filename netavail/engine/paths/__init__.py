"""Every path search of the engine, and why it is not left to NetworkX or SciPy.

`python -m benchmarks.searches` measures each against its counterparts, on networks of 50 and 500
vertices. The ratios below are from there.

- `search.PathFinder.shortest_path` (A*) counts an element once, however many edges of a path it is
  on, and keeps limits on length and hops. Neither library can. On the plain problem it is also 2 to
  6 times as fast as NetworkX, and about as fast as SciPy.
- `search.PathFinder.paths_by_weight` does the same for one path after another. It is 20 to 200
  times as fast as NetworkX's `shortest_simple_paths`. SciPy's `yen` is no faster, and must be told
  the number of paths beforehand.
- `disjoint.DisjointPaths` (Suurballe) is 30 to 140 times as fast as NetworkX's `min_cost_flow`, and
  gives the reduced costs that prove a pair best. SciPy has no such search.
- `dijkstra.distances` is the heuristic of those three. It must add integers of over 140 bits, which
  keep ties exact. SciPy is up to 6 times as fast, but only in floats. NetworkX is slower.
- `listing.all_paths` gives up a path as soon as it cannot reach a target within the limits. That
  makes it 3 to 10 times as fast as NetworkX's `all_simple_edge_paths`, and it keeps to a budget.
- `traversal.states_that_reach` searches all failure states at once, as the bits of an integer. For
  one source in 200 states it is about twice as fast as SciPy's `connected_components`.
- The rest of `traversal` is breadth-first searches of a dozen lines, which run on our own lists of
  arcs. With the graph to convert first, a library takes 3 to 20 times as long on 50 vertices.

On fibre plant, which is mostly bridges and chains, `blocks_crossed` keeps a search out of the dead
ends, and `corridor` gives a connection that is searched many times a small graph of its own.
There, `common_bans` cuts short the searches for backups that would find nothing.

The libraries do the rest: biconnected components in `listing`, the components of many copies of a
graph in `cuts/small_cuts.py`, and all searches in Markov chains.

Two kinds of search live elsewhere. Those in `contingency/allocation` must keep to what Numba can
compile. Those of the simulator must share no code with the engine, since it is the engine's check.
"""
