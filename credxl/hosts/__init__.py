"""The places where formulas run: Excel, and the embedded engine behind `credxl refresh`."""
