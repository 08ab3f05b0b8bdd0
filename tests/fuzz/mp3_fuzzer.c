/* libFuzzer target for the reader. The first four bytes choose the depth, the kernels, the limit,
 * eagerness and the chunk size. Besides not crashing, the records must not depend on how the bytes
 * were cut. */
#include <stdlib.h>
#include <string.h>

#include "simd/compiler.h"
#include "codecs/mp3/reader.h"

static mp3_tables tables;
static mp3_waveforms waveforms;

/* Left uninstrumented, or it would take most of the time. */
#ifdef __clang__
__attribute__((no_sanitize("address", "undefined", "coverage")))
#endif
static uint64_t mix(uint64_t hash, const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) hash = hash * 33 + bytes[i];
    return hash;
}

static uint64_t read_all(const uint8_t *choices, const uint8_t *data, size_t size, size_t chunk) {
    /* Blocks of the exact size, so that the sanitiser sees any step outside them. */
    mp3_reader *reader = malloc(sizeof *reader);
    uint8_t *out = malloc(MP3_MIN_BLOCK_BYTES);
    mp3_init_reader(reader, &tables, choices[0] & 0x80 && bs_cpu_has_avx2());
    mp3_prepare_low_bands(reader, &waveforms, &mp3_fitted_envelope);
    mp3_depth depth = (choices[0] & 0x7F) % (MP3_REPACKED + 1);
    mp3_set_depth(reader, depth, 1 + choices[1] * (depth == MP3_ENERGIES ? 24000 : 575) / 255);
    reader->sync.eager = choices[3] & 4;
    uint64_t hash = 0;
    size_t position = 0, end = BS_MIN(chunk, size);
    for (;;) {
        uint8_t *copy = malloc(end - position + !(end - position));
        bs_input input = {memcpy(copy, data + position, end - position), end - position, 0,
                          end == size};
        bs_status status;
        do {
            mp3_block block = {.bytes = out, .capacity = MP3_MIN_BLOCK_BYTES, .max_frames = 8};
            status = mp3_read(reader, &input, &block);
            hash = mix(hash, out, block.size);
            if (status == BS_TAG) input.position++;
            if (status == BS_LOCKED) {
                reader->lost_frames = choices[3] & 3;
                hash += (uint64_t)reader->sync.waited;
            }
            if (input.position > input.size || block.size > block.capacity) abort();
        } while (status != BS_NEED_BYTES);
        position += input.position;
        free(copy);
        if (input.final) break;
        end = BS_MIN(end + chunk, size);
    }
    hash += (uint64_t)(reader->frames + reader->frame_bytes + reader->damaged_frames);
    free(out);
    free(reader);
    return hash;
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    (void)argc;
    (void)argv;
    mp3_init_tables(&tables);
    mp3_init_waveforms(&waveforms);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 4) return 0;
    size_t chunk = 1 + size / 200 + (size_t)data[2] * data[2] / 16;
    if (read_all(data, data + 4, size - 4, chunk) != read_all(data, data + 4, size - 4, size))
        abort();
    return 0;
}
