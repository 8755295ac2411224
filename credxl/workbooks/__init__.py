"""Workbooks that credxl builds."""
