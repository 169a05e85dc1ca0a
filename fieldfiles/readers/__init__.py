"""One reader for each format. All of them yield the same records."""
