"""Running long work: on which cores, and who watches its progress."""
