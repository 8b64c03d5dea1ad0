"""The board around the chip: the parts on its pins, and the files that describe it."""
