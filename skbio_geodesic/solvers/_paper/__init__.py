"""Owen's paper: the posets (section 3), PathSpaceGeo (4), and both GeodeMaps (5)."""
