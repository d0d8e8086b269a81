"""Fitting a species file to a table of weighed plants."""
