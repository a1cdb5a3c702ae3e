"""The files of a deterioration instance."""
