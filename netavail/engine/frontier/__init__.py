"""The frontier method: exact network reliability by one sweep over a graph.

The sweep decides one vertex or edge at a time (`ordering`, `steps`). The *frontier* is the *open*
vertices: those that have been decided, but still have an undecided edge. All that matters about the
past is how they are joined, so histories merge into few `states`. The states do not depend on what
is to be connected. They are listed once, and each solver then makes passes over them.
"""
