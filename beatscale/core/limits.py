"""Limits, set well above real use, that keep the cost of any input bounded."""

MAX_SECONDS = 24 * 3600.0
MAX_CONCEAL_SECONDS = 3 * 3600.0  # the lines and the samples are held whole: 8 GB
MAX_EVALUATE_SECONDS = 2 * 3600.0  # mir_eval's P-score takes quadratic time
MAX_ANNOTATION_BYTES = 16 << 20
MAX_COLLECTION_BYTES = 512 << 20  # of a DJ's library; a track takes about 2 kB
MAX_COLLECTION_TAGS = 10_000_000  # start and end tags; a track in Traktor has about 30
MAX_COLLECTION_DEPTH = 200  # a folder of playlists takes two levels in Traktor
MAX_COLLECTION_ELEMENT_BYTES = 4 << 20  # from one start tag to the next
MAX_PIPE_BYTES = 4 << 30  # a day at 320 kbit/s is 3.5 GB
MAX_SAMPLE_RATE = 768_000
MIN_SAMPLE_RATE = 1_000
MAX_CHANNELS = 64
# Tags, holes and changes of format each cost a step in Python; a day of joined songs has 2,000.
MAX_BREAKS = 10_000
MAX_MP4_BOXES = 10_000  # looked at outside the fragments; a track takes 30, and a tag one
MAX_MP4_FRAGMENT_BOXES = 4_000_000  # a day in fragments of a sixth of a second, at seven each
MAX_MP4_PACKETS = 8_100_000  # a day of AAC at 96 kHz
