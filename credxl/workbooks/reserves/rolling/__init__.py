"""From one period's review to the next. roll.py numbers the steps."""
