"""Results stored in the audio files' own tags."""
