/* Written by `python -m training.envelopes`. */
#include "low_envelope.h"

const aac_envelope_model aac_fitted_envelope = {
    {
        {1.0000f, 0.25704f, 0.49312f, 0.36625f, 0.93992f, 1.0004f, 2.7404f, 2.3707f, 9.4297f,
         4.2464f, 32.453f, 146.91f, 1.0000f, 2.3386f, 1.0000f, 1.0000f},
        {1.0000f, 0.083617f, 0.45820f, 0.13172f, 0.87160f, 0.46631f, 2.7191f, 1.1828f, 10.114f,
         1.6203f, 30.766f, 195.16f, 1.0000f, 2.2447f, 1.0000f, 1.0000f},
    },
};
