/* The layout in which a codec gives its envelope: what it states about a granule's spectrum, with no
 * coefficient. The last byte is the granule's level in steps of 0.75 dB, and 0 for digital silence. */
#ifndef BS_SIDE_ROW_H
#define BS_SIDE_ROW_H

/* A side row holds eight measures of the leading channel, the same of the other, and seven flags. */
enum { BS_CHANNEL_MEASURES = 8, BS_SIDE_MEASURES = 16, BS_SIDE_ROW = 24 };
enum {
    BS_SIDE_BITS = 0,        /* the logarithm of the bits that the channel takes */
    BS_SIDE_LARGE_LINES = 1, /* how far up the spectrum its large lines reach */
    BS_SIDE_LOW = 3,         /* the levels of three regions of the spectrum */
    BS_SIDE_MIDDLE = 4,
    BS_SIDE_HIGH = 5,
    BS_SIDE_SHORT = BS_SIDE_MEASURES, /* whether the encoder chose short windows for an attack */
};

#endif
