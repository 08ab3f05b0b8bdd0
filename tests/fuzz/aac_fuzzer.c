/* libFuzzer target for the AAC reader. The first four bytes choose the depth, the kernels, the top
 * frequency, the chunk size, and whether the rest is ADTS or a configuration and packets.
 * Besides not crashing, the records must not depend on how the bytes were cut, energies must be
 * finite, and the quick and the exact way through a frame must end at the same bit. */
#include <math.h>
#include <stdlib.h>

#include "codecs/aac/config.h"
#include "codecs/aac/reader.h"

static aac_tables tables;

/* Left uninstrumented, or it would take most of the time. */
#ifdef __clang__
__attribute__((no_sanitize("address", "undefined", "coverage")))
#endif
static uint64_t mix(uint64_t hash, const aac_block *block, aac_depth depth) {
    const float *values = (const void *)block->bytes;
    const uint32_t *words = (const void *)block->bytes;
    if (block->size > block->capacity) abort();
    if (depth == AAC_PACKETS) { /* its records have any length */
        for (size_t i = 0; i < block->size; i++) hash = hash * 33 + block->bytes[i];
        return hash;
    }
    for (size_t i = 0; i < block->size / sizeof(float); i++) {
        if (depth == AAC_ENERGIES && !(values[i] >= 0 && isfinite(values[i]))) abort();
        if (depth == AAC_LOW_BANDS && !isfinite(values[i])) abort();
        hash = hash * 33 + words[i];
    }
    return hash;
}

static aac_reader *new_reader(const uint8_t *choices) {
    aac_reader *reader = malloc(sizeof *reader);
    aac_init_reader(reader, &tables, choices[0] & 0x80 && bs_cpu_has_avx2());
    aac_set_depth(reader, (choices[0] & 0x7F) % (AAC_LOW_BANDS + 1), 1 + choices[1] * 200);
    reader->sync.eager = choices[3] & 4; /* as for a live stream */
    return reader;
}

/* Blocks of the exact size, so that the sanitiser sees any step outside them. */
static uint8_t *copy_of(const uint8_t *data, size_t size) {
    return memcpy(malloc(size + !size), data, size);
}

static uint64_t read_adts(const uint8_t *choices, const uint8_t *data, size_t size, size_t chunk,
                          uint8_t *out) {
    aac_reader *reader = new_reader(choices);
    uint64_t hash = 0;
    size_t position = 0, end = BS_MIN(chunk, size);
    for (;;) {
        uint8_t *copy = copy_of(data + position, end - position);
        bs_input input = {copy, end - position, 0, end == size};
        bs_status status;
        do {
            aac_block block = {.bytes = out, .capacity = AAC_MIN_BLOCK_BYTES, .max_frames = 8};
            status = aac_read_adts(reader, &input, &block);
            hash = mix(hash, &block, reader->depth);
            if (status == BS_TAG) input.position++;
            if (status == BS_LOCKED) {
                reader->lost_frames = choices[3] & 3;
                hash += (uint64_t)(reader->sync.waited + reader->intact + reader->sync.junk);
            }
            if (input.position > input.size) abort();
        } while (status != BS_NEED_BYTES);
        position += input.position;
        free(copy);
        if (input.final) break;
        end = BS_MIN(end + chunk, size);
    }
    hash += (uint64_t)(reader->frames + reader->frame_bytes + reader->damaged_frames);
    free(reader);
    return hash;
}

static void compare_ways(aac_reader *reader, const uint8_t *data, size_t size, void *out) {
    size_t quick = aac_measure_block(reader, (int)(reader->decoder.rate - aac_rates), data, size);
    aac_bits bits = {reader->padded, 0, 8 * BS_MIN(size, AAC_MAX_FRAME_BYTES)};
    aac_target target = {.lines = memset(out, 0, sizeof *target.lines)};
    size_t exact = aac_read_raw_block(&reader->decoder, &bits, &target) ? bits.position / 8 : 0;
    if (exact != quick) abort();
}

/* A configuration, then one packet; and two more whose places are whatever the bytes say. */
static void read_packets(const uint8_t *choices, const uint8_t *data, size_t size, uint8_t *out) {
    aac_config config;
    int64_t head = (int64_t)BS_MIN(choices[2], size);
    int64_t starts[3] = {head, 0, head}, sizes[3] = {(int64_t)size - head, head, 0};
    uint8_t *copy = copy_of(data, (size_t)head);
    aac_parse_config(copy, (size_t)head, &config);
    free(copy);
    memcpy(&starts[1], data, BS_MIN(size, sizeof *starts));
    memcpy(&sizes[2], data, BS_MIN(size, sizeof *sizes));

    aac_reader *reader = new_reader(choices);
    for (int done = 0; done < 3;) {
        aac_block block = {.bytes = out, .capacity = AAC_MIN_BLOCK_BYTES, .max_frames = 3 - done};
        aac_read_packets(reader, config.rate_index, data, size, starts + done, sizes + done, &block);
        mix(0, &block, reader->depth);
        done += block.frames;
    }
    compare_ways(reader, data + head, size - (size_t)head, out);
    free(reader);
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    (void)argc;
    (void)argv;
    aac_init_tables(&tables);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static _Alignas(float) uint8_t out[AAC_MIN_BLOCK_BYTES];
    if (size < 4) return 0;
    size_t chunk = 1 + size / 200 + (size_t)data[2] * data[2] / 16;
    if (data[3] & 8) read_packets(data, data + 4, size - 4, out);
    else if (read_adts(data, data + 4, size - 4, chunk, out) !=
             read_adts(data, data + 4, size - 4, size, out))
        abort();
    return 0;
}
