"""From beat strength to a Result: the inducer, the metrical level, the grid, bars, confidence."""
