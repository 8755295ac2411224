"""Listings, of any lines and measures. table.py numbers the steps."""
