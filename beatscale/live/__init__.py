"""Live beats: a causal network and a filter over tempo and phase, fed bytes or samples."""
