"""Recalculating a workbook file without a spreadsheet program.

formualizer evaluates the formulas. It never sees the user's file: credxl reads the cells, hands over what the engine
can be trusted with, lays out the spills itself, and patches the new values into the original XML.
"""
