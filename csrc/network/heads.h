/* The layout of the networks' outputs, which Python, the live filter and training all read. */
#ifndef BS_HEADS_H
#define BS_HEADS_H

#include "convolve.h"
#include "core/grid.h"

enum { BS_TEMPO_CLASSES = 32 };

/* A causal network gives these logits for each group. All but the first hold for its last frame. */
enum { BS_PHASES = 16, BS_COMMON_METER = 4, BS_TRIPLE_METER = 3 };
enum {
    BS_BEATS_AT = 0,                              /* a beat at each frame */
    BS_PHASE_AT = BS_BEATS_AT + BS_GROUP,         /* how far the beat has run; last, no pulse */
    BS_POSITION_AT = BS_PHASE_AT + BS_PHASES + 1, /* of the last beat, in each of the two meters */
    BS_TEMPO_AT = BS_POSITION_AT + BS_COMMON_METER + BS_TRIPLE_METER,
    BS_LIVE_END = BS_TEMPO_AT + BS_TEMPO_CLASSES,
    BS_LIVE_OUTPUTS = (BS_LIVE_END + BS_CHANNEL_GROUP - 1) / BS_CHANNEL_GROUP * BS_CHANNEL_GROUP
};

#endif
