"""From layers to checked arrays."""
