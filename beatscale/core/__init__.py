"""Options, limits, array types and the frame grid. It imports nothing else of ours."""
