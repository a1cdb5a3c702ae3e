"""The files of an annual plan."""
