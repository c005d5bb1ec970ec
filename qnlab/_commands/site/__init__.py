"""The parts of `qnlab export`."""
