"""The figures that several questions take from the solvers."""
