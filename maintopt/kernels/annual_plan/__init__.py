"""Compiled steps of the annual plan that its search and its bounds share."""
