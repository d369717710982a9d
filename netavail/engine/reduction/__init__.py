"""Making a graph small before any question is asked of it.

Real fibre plant is mostly bridges and chains, with a few meshes between them. Three steps take out
what does not need the general methods, and none of them changes an answer:

    blocks            split the graph at its cut vertices, and find the blocks that a path crosses
    skeleton          keep only those blocks, and merge each chain of edges into one edge
    series_parallel   merge parallel edges too, for the probabilities

Route searches and cut sets work on a skeleton. `solver` uses all three steps, and then solves each
mesh that is left by the frontier method. `all_pairs` does the same for a whole matrix.
"""
