"""The solvers for the services of a routed network, with and without limits of capacity."""
