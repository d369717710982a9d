"""Making a study that runs from an importer's `Topology`. `starter.py` lists the steps."""
