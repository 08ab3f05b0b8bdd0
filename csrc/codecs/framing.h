/* What the codecs' readers share: how bytes come in, what sync says of them, and how a tag starts. */
#ifndef BS_FRAMING_H
#define BS_FRAMING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef enum {
    BS_NEED_BYTES, /* call again from the same position with more; the end, if input was final */
    BS_FRAME,      /* a frame starts at the position */
    BS_LOCKED,     /* so does this one, the first after tags or junk; call again to get it */
    BS_TAG,        /* a tag starts at the position: skip it, or at least its first byte */
    BS_BLOCK_FULL, /* from a reader: take the records, then call again */
} bs_status;

typedef struct {
    const uint8_t *data;
    size_t size, position;
    bool final; /* nothing follows `data` */
} bs_input;

enum { BS_TAG_MARK_BYTES = 11 }; /* enough to tell any tag by */

static inline bool bs_starts_with(const uint8_t *p, size_t left, const char *mark) {
    return left >= strlen(mark) && !memcmp(p, mark, strlen(mark));
}

static inline bool bs_may_start_tag(uint8_t byte) {
    return byte == 'I' || byte == 'A' || byte == 'L' || byte == 'T';
}

/* Marks too long to come about by chance, which count anywhere. */
static inline bool bs_is_sure_tag(const uint8_t *p, size_t left) {
    if (left >= 10 && bs_starts_with(p, left, "ID3")) return p[3] >= 2 && p[3] <= 4 && p[4] < 2;
    return bs_starts_with(p, left, "APETAGEX") || bs_starts_with(p, left, "LYRICSBEGIN");
}

static inline bool bs_is_tag(const uint8_t *p, size_t left) {
    return bs_is_sure_tag(p, left) || bs_starts_with(p, left, "TAG");
}

#endif
