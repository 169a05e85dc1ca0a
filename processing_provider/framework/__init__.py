"""What all algorithms share: parameters, the run, outputs and styles."""
