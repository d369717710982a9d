"""From a grid of cells to rows of links, services and so on, with every cell accounted for.

`regions` finds the tables on a sheet. `layout` decides which of a table's rows and columns are
read, and `table` reads them. `unread` says why the others are not, and the `ledger` warns of
whatever looks as if it was meant to be read.
"""
