"""What people watch: markers, the map, the RViz view and diagnostics."""
