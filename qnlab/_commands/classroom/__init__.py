"""The parts of `qnlab hub`."""
