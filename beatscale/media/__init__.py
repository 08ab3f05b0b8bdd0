"""Sources, sniffing, containers and PCM decoders: what a file holds, short of our own codecs."""
