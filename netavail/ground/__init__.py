"""Drawn lines on the earth: how near they run to each other, and how they join into a graph.

A *line* is an array with a row of longitude and latitude, in degrees, for each of its points. All
lengths are in metres, unless their name ends in km.
"""
