"""Points, lines and polygons from the files in which people keep them: a reader for each."""
