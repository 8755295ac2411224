"""Triangles, alone or several to a sheet."""
