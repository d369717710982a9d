"""Maps: laid out once as a `Scene`, which a page or a picture draws; and as KML and GeoJSON."""
