#include "sync.h"

#include "simd/compiler.h"
#include "side_info.h"

enum {
    CONFIRMING_FRAMES = 3, /* random bytes pass this about once in 10^15 positions */
    /* Enough to settle any one position, so that no search starts that could not finish. */
    LOOKAHEAD = CONFIRMING_FRAMES * MP3_MAX_FRAME_BYTES + 64,
    /* A free-format candidate costs a search; this allowance keeps the total linear. */
    FREE_EFFORT_LIMIT = 1 << 18,
    FREE_EFFORT_PER_BYTE = 4,
    MIN_FREE_MAIN_BYTES = 8,
};

/* Parse a header that continues the stream of `like`. */
static bool parse_next(const uint8_t *p, size_t left, const mp3_header *like, int free_size,
                       mp3_header *header) {
    if (left < MP3_HEADER_BYTES || !mp3_parse_header(p, header)) return false;
    if (!mp3_same_stream(like, header)) return false;
    if (!header->bitrate) header->size = free_size + header->padding;
    /* At 32 kHz, shine sets the padding bit on frames that have no padding byte. */
    size_t size = (size_t)header->size;
    if (left > size && size && p[size - 1] == 0xFF && p[size] == p[1] && header->layer == 3)
        header->size -= header->bitrate ? header->padding : 0;
    return header->layer != 3 || header->size >= header->main_start;
}

bool mp3_peek_header(const mp3_sync *sync, const uint8_t *data, size_t size, mp3_header *header) {
    return parse_next(data, size, &sync->header, sync->free_size, header);
}

static bool has_possible_side_info(const uint8_t *p, size_t left, const mp3_header *header) {
    mp3_side_info side;
    if (header->layer != 3) return true;
    return left >= (size_t)header->main_start && mp3_parse_side_info(p, left, header, &side);
}

/* Whether frames like `first` follow one another from `p`, up to the end or a tag if fewer. */
static bool is_chain(const uint8_t *p, size_t left, const mp3_header *first, int free_size) {
    /* With no side information to check, Layers I and II need the full count. */
    bool may_end = first->layer == 3;
    for (int count = 0; count < CONFIRMING_FRAMES; count++) {
        mp3_header header;
        if (!parse_next(p, left, first, free_size, &header))
            return may_end && count && (left < MP3_HEADER_BYTES || bs_is_tag(p, left));
        if ((size_t)header.size > left) return may_end && count;
        p += header.size;
        left -= (size_t)header.size;
    }
    return true;
}

/* Whether a stream starts at `p`; if so, `found` holds its header and frame size. */
static bool confirm(mp3_sync *found, const uint8_t *p, size_t left) {
    mp3_header header;
    if (left < MP3_HEADER_BYTES || !mp3_parse_header(p, &header)) return false;
    if (!header.bitrate && found->free_effort > FREE_EFFORT_LIMIT) return false;
    if (header.bitrate && !is_chain(p, left, &header, 0)) return false;
    if (!has_possible_side_info(p, left, &header)) return false;
    if (!header.bitrate) {
        size_t last = BS_MIN(left - MP3_HEADER_BYTES, MP3_MAX_FRAME_BYTES - 1);
        size_t size = (size_t)header.main_start + MIN_FREE_MAIN_BYTES;
        for (; size <= last; size++, found->free_effort++) {
            if (p[size] != 0xFF || p[size + 1] != p[1]) continue;
            found->free_effort += 32;
            if (is_chain(p, left, &header, (int)size - header.padding)) break;
        }
        if (size > last) return false;
        found->free_size = (int)size - header.padding;
    }
    return parse_next(p, left, &header, found->free_size, &found->header);
}

/* The bytes that `confirm` will look at; more than `left` while that cannot be told. */
static size_t bytes_to_confirm(const uint8_t *p, size_t left) {
    mp3_header first, header;
    if (left < MP3_HEADER_BYTES || !mp3_parse_header(p, &first)) return MP3_HEADER_BYTES;
    if (!first.bitrate) return LOOKAHEAD;
    size_t offset = 0;
    for (int count = 0; count < CONFIRMING_FRAMES && left >= offset + BS_TAG_MARK_BYTES; count++) {
        if (!parse_next(p + offset, left - offset, &first, 0, &header)) break;
        offset += (size_t)header.size;
    }
    return offset + BS_TAG_MARK_BYTES;
}

static bs_status search(mp3_sync *sync, bs_input *input) {
    for (; input->position < input->size; input->position++) {
        const uint8_t *p = input->data + input->position;
        size_t left = input->size - input->position;
        if (*p == 0xFF) {
            size_t needed = sync->eager ? bytes_to_confirm(p, left) : LOOKAHEAD;
            if (left < needed && !input->final) return BS_NEED_BYTES;
            sync->waited = BS_MAX(sync->waited, (int)needed);
            if (confirm(sync, p, left)) {
                sync->locked = true;
                return BS_LOCKED;
            }
        } else if (bs_may_start_tag(*p)) {
            if (left < BS_TAG_MARK_BYTES && !input->final) return BS_NEED_BYTES;
            if (sync->junk ? bs_is_sure_tag(p, left) : bs_is_tag(p, left)) return BS_TAG;
        }
        sync->junk++;
        sync->waited -= sync->waited > 0;
        sync->junk_nonzero |= *p != 0;
        if (sync->free_effort > 0) sync->free_effort -= FREE_EFFORT_PER_BYTE;
    }
    return BS_NEED_BYTES;
}

/* The length of a frame that no frame follows: less than its size if something starts inside. */
static int length_before_gap(mp3_sync *sync, const uint8_t *p, size_t left) {
    int length = (int)BS_MIN((size_t)sync->header.size, left);
    if (bs_is_tag(p + length, left - (size_t)length)) return length;
    mp3_sync trial = *sync;
    trial.free_effort = FREE_EFFORT_LIMIT + 1;
    for (int i = MP3_HEADER_BYTES; i < length; i++) {
        size_t rest = left - (size_t)i;
        if (bs_is_sure_tag(p + i, rest)) return i;
        /* Near the end, a chain is too short to overrule a frame that is in sync. */
        bool room = rest > 2 * (size_t)sync->header.size;
        if (p[i] == 0xFF && room && confirm(&trial, p + i, rest)) return i;
    }
    return length;
}

bs_status mp3_find_frame(mp3_sync *sync, bs_input *input, int *length) {
    const uint8_t *p = input->data + input->position;
    size_t left = input->size - input->position;
    if (!sync->locked) return search(sync, input);
    if (left < MP3_HEADER_BYTES && !input->final) return BS_NEED_BYTES;

    mp3_header header;
    if (!parse_next(p, left, &sync->header, sync->free_size, &header)) {
        sync->locked = false;
        sync->waited = 0;
        return search(sync, input);
    }
    sync->header = header;
    sync->junk = 0;
    sync->junk_nonzero = false;
    *length = header.size;

    size_t size = (size_t)header.size;
    if (sync->eager && left >= size) {
        bool may_lack_padding = left == size && header.padding && p[size - 1] == 0xFF;
        return may_lack_padding && !input->final ? BS_NEED_BYTES : BS_FRAME;
    }
    if (left < size + 2 && !input->final) return BS_NEED_BYTES;
    if (left == size || (left >= size + 2 && p[size] == 0xFF && p[size + 1] == p[1]))
        return BS_FRAME;
    if (left < size + LOOKAHEAD && !input->final) return BS_NEED_BYTES;
    *length = length_before_gap(sync, p, left);
    return BS_FRAME;
}
