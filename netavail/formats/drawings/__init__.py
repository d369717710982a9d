"""Reading route files (KML, KMZ, GeoJSON and shapefiles) into a `Drawing`. See `reader.py`."""
