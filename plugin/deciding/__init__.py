"""The controls with which the user decides: known heights, the diagnosis, and the list of decisions."""
