"""M. Davies and M. Plumbley, "A Spectral Difference Approach to Downbeat Extraction in Musical
Audio", 2006."""
