"""What a source holds, and its decoded samples."""
