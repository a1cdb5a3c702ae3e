"""The parts of a study: finding its instances, running and storing its runs, and its statistics."""
