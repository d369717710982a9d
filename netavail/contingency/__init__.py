"""Contingency analysis: these elements are down, so what happens to each service and link?

The answers follow from the state itself, and never from probabilities. `state` has the routes that
are left, `capacity_sharing` says who finds room on them, and `impact` puts the outcome in words.
"""
