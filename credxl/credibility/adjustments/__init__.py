"""The steps before and after a fit: trend, tariff and cap; then the excess, balance and limits on change."""
