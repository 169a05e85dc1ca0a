"""One module per algorithm, named by its id. The provider finds them by itself."""
