#include "level.h"

#include <string.h>

#include "simd/compiler.h"

BS_INLINE void layer(const float *weights, const float *in, int inputs, float *restrict out,
                     int outputs) {
    memcpy(out, weights + inputs * outputs, (size_t)outputs * sizeof *out);
    for (int i = 0; i < inputs; i++, weights += outputs) {
        BS_VECTOR_LOOP
        for (int k = 0; k < outputs; k++) out[k] += in[i] * weights[k];
    }
}

BS_INLINE void bs_judge_levels_body(const float *hidden, const float *output, const float *measures,
                                    int excerpts, int levels, float *verdicts) {
    memset(verdicts, 0, (size_t)levels * BS_JUDGE_OUTPUTS * sizeof *verdicts);
    for (int i = 0; i < excerpts * levels; i++, measures += BS_FOLD_MEASURES) {
        float units[BS_JUDGE_HIDDEN], verdict[BS_JUDGE_OUTPUTS];
        layer(hidden, measures, BS_FOLD_MEASURES, units, BS_JUDGE_HIDDEN);
        for (int k = 0; k < BS_JUDGE_HIDDEN; k++) units[k] = BS_MAX(units[k], 0);
        layer(output, units, BS_JUDGE_HIDDEN, verdict, BS_JUDGE_OUTPUTS);
        for (int k = 0; k < BS_JUDGE_OUTPUTS; k++)
            verdicts[i % levels * BS_JUDGE_OUTPUTS + k] += verdict[k] / (float)excerpts;
    }
}

BS_DISPATCH(bs_judge_levels,
            (const float *hidden, const float *output, const float *measures, int excerpts,
             int levels, float *verdicts),
            (hidden, output, measures, excerpts, levels, verdicts))

void bs_column_means(const float *values, ptrdiff_t rows, int columns, float *means) {
    memset(means, 0, (size_t)columns * sizeof *means);
    for (ptrdiff_t i = 0; i < rows; i++, values += columns)
        for (int k = 0; k < columns; k++) means[k] += values[k];
    for (int k = 0; k < columns; k++) means[k] /= (float)rows;
}
