GRID_SAMPLE_RATE: int
FRAME_SAMPLES: int
GROUP: int

def has_avx2() -> bool: ...
