"""Cylinder models of scanned plants: reading them, and fitting models to them."""
