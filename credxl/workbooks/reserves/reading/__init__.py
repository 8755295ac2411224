"""From a user's files to the data of a reserve review. source.py is the way in."""
