/* The judge of a metrical level: one hidden layer on the measures of fold.h. */
#ifndef BS_TRACKING_LEVEL_H
#define BS_TRACKING_LEVEL_H

#include "fold.h"

enum { BS_JUDGE_HIDDEN = 32, BS_JUDGE_OUTPUTS = 4 };

/* Each layer is [inputs + 1, outputs], with its bias last. `verdicts` is [level, output]: the means
 * over the excerpts. */
void bs_judge_levels(bool avx2, const float *hidden, const float *output, const float *measures,
                     int excerpts, int levels, float *verdicts);

/* The mean of each column of [rows, columns]. */
void bs_column_means(const float *values, ptrdiff_t rows, int columns, float *means);

#endif
