"""A renewal under any of several models: from experience to each risk's selected rate."""
