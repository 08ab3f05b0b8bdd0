"""AAC-LC, in ADTS or MP4: from bytes to granules on the one clock."""
