"""WAV, RF64, Wave64, AIFF and CAF, which all frame their content in chunks, and AU beside them."""
