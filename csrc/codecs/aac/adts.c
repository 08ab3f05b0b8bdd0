#include "adts.h"

#include "simd/compiler.h"
#include "standard.h"

enum { CONFIRMING_FRAMES = 3 }; /* random bytes pass this about once in 10^19 positions */

typedef enum { NO, YES, UNKNOWN } answer;

static bool parse_header(const uint8_t *p, size_t left, aac_header *header) {
    if (left < AAC_HEADER_BYTES || p[0] != 0xFF || (p[1] & 0xF6) != 0xF0) return false;
    *header = (aac_header){.object_type = (p[2] >> 6) + 1,
                           .rate_index = p[2] >> 2 & 15,
                           .channel_configuration = (p[2] & 1) << 2 | p[3] >> 6,
                           .has_crc = !(p[1] & 1),
                           .blocks = (p[6] & 3) + 1,
                           .size = (p[3] & 3) << 11 | p[4] << 3 | p[5] >> 5};
    return header->rate_index < AAC_RATES && header->size > aac_payload_start(header);
}

/* Parse a header that continues the stream of `like`. Broadcasts change their channels at will. */
static bool parse_next(const uint8_t *p, size_t left, const aac_header *like, aac_header *header) {
    return parse_header(p, left, header) && header->object_type == like->object_type &&
           header->rate_index == like->rate_index && header->has_crc == like->has_crc;
}

/* Whether frames follow one another from `p`. Two will do before the end or a tag, and one before a
 * tag whose mark cannot be chance. `*seen` is the bytes that it took to tell. */
static answer is_chain(const uint8_t *p, size_t left, bool final, size_t *seen) {
    aac_header first, header;
    size_t offset = 0;
    for (int count = 0; count < CONFIRMING_FRAMES; count++, offset += (size_t)header.size) {
        *seen = offset + BS_TAG_MARK_BYTES;
        if (left < *seen && !final) return UNKNOWN;
        if (left < offset + AAC_HEADER_BYTES) return count > 1 ? YES : NO;
        if (!count && !parse_header(p, left, &first)) return NO;
        if (parse_next(p + offset, left - offset, &first, &header)) continue;
        if (bs_is_sure_tag(p + offset, left - offset)) return YES;
        return count > 1 && bs_is_tag(p + offset, left - offset) ? YES : NO;
    }
    return YES;
}

static bs_status search(aac_sync *sync, bs_input *input) {
    for (; input->position < input->size; input->position++) {
        const uint8_t *p = input->data + input->position;
        size_t left = input->size - input->position, seen;
        if (*p == 0xFF) {
            answer found = is_chain(p, left, input->final, &seen);
            if (found == UNKNOWN) return BS_NEED_BYTES;
            sync->waited = BS_MAX(sync->waited, (int)seen);
            if (found == YES) {
                sync->locked = parse_header(p, left, &sync->header);
                return BS_LOCKED;
            }
        } else if (bs_may_start_tag(*p)) {
            if (left < BS_TAG_MARK_BYTES && !input->final) return BS_NEED_BYTES;
            if (sync->junk ? bs_is_sure_tag(p, left) : bs_is_tag(p, left)) return BS_TAG;
        }
        sync->junk++;
        sync->waited -= sync->waited > 0;
        sync->junk_nonzero |= *p != 0;
    }
    return BS_NEED_BYTES;
}

/* Shorten a frame that no frame follows, if something else starts inside it. */
static bs_status cut_before_gap(const uint8_t *p, size_t left, bool final, int *length) {
    if (bs_is_tag(p + *length, left - (size_t)*length)) return BS_FRAME;
    for (int i = AAC_HEADER_BYTES; i < *length; i++) {
        size_t rest = left - (size_t)i, seen;
        answer found = p[i] == 0xFF ? is_chain(p + i, rest, final, &seen) : NO;
        if (found == UNKNOWN) return BS_NEED_BYTES;
        if (found == YES || (bs_may_start_tag(p[i]) && bs_is_sure_tag(p + i, rest))) *length = i;
    }
    return BS_FRAME;
}

bs_status aac_find_frame(aac_sync *sync, bs_input *input, int *length) {
    const uint8_t *p = input->data + input->position;
    size_t left = input->size - input->position;
    if (!sync->locked) return search(sync, input);
    if (left < AAC_HEADER_BYTES && !input->final) return BS_NEED_BYTES;

    aac_header header, next;
    if (!parse_next(p, left, &sync->header, &header)) {
        sync->locked = false;
        sync->waited = 0;
        return search(sync, input);
    }
    size_t size = (size_t)header.size;
    if (left < size + (sync->eager ? 0 : BS_TAG_MARK_BYTES) && !input->final) return BS_NEED_BYTES;
    sync->header = header;
    sync->junk = 0;
    sync->junk_nonzero = false;
    *length = (int)BS_MIN(size, left);
    if (sync->eager) return BS_FRAME;
    sync->before_gap = left < size || !parse_next(p + size, left - size, &header, &next);
    return sync->before_gap ? cut_before_gap(p, left, input->final, length) : BS_FRAME;
}
