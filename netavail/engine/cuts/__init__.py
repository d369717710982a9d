"""Minimal cut sets: the sets of elements whose failure takes a structure down."""
