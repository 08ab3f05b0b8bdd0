"""Live beats: a causal network and a filter over tempo and phase, fed a stream of bytes."""
