"""What a table is: its columns, units and geometries, and the findings about it."""
