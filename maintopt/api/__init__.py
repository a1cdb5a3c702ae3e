"""A module for each public verb, with the class that it returns."""
