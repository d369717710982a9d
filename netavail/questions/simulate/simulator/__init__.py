"""A discrete-event simulation of a study, which checks the exact methods.

It shares only the study and the chosen routes with them, and states every rule again in its own
way. Data flows through it in this order:

    units, assemblies, elements   draw the times at which each element is down
    services                      says which services are down while some elements are,
                                  by the rules in schemes, capacity, forwarding and room
    run, tally                    sum that up for a block of years
"""
