"""The plugin class, the dock and its map tools."""
