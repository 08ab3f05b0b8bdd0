"""One walker for each container. Each gives chunks or packets to codecs, tags and live alike."""
