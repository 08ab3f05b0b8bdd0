#include "bars.h"

#include "simd/compiler.h"

enum { ROW = 8 }; /* a state's number is ROW times its meter's index, plus its position less 1 */

static int meter_of(int state) { return state / ROW + BS_MIN_METER; }

void bs_best_bars(const bs_bar_search *search, uint8_t *back, int64_t *positions, int64_t *meters) {
    double scores[BS_METERS * ROW];
    for (int state = 0; state < BS_METERS * ROW; state++) scores[state] = -search->entries[state / ROW];
    for (ptrdiff_t i = 0; i < search->count; i++) {
        int whole = BS_MIN_METER - 1; /* the best state in which a bar has just been completed */
        for (int k = 1; k < BS_METERS; k++)
            if (scores[k * ROW + k + BS_MIN_METER - 1] > scores[whole]) whole = k * ROW + k + BS_MIN_METER - 1;
        double changed = scores[whole] - search->change;
        BS_UNROLL
        for (int k = 0; k < BS_METERS; k++) {
            double *own = scores + k * ROW, top = changed - search->entries[k];
            double gain = search->meters[i * BS_METERS + k];
            int meter = k + BS_MIN_METER, from = whole;
            BS_UNROLL
            for (int length = meter; length > 0; length--) {
                double cost = length == meter ? 0 : 2 * length == meter ? search->half_bar : search->short_bar;
                if (own[length - 1] - cost > top) top = own[length - 1] - cost, from = k * ROW + length - 1;
                if (length < meter) own[length] = own[length - 1] + gain;
            }
            own[0] = top + gain + search->downbeats[i];
            back[i * BS_METERS + k] = (uint8_t)from;
        }
    }
    int state = 0;
    for (int other = 1; other < BS_METERS * ROW; other++)
        if (other % ROW < meter_of(other) && scores[other] > scores[state]) state = other;
    for (ptrdiff_t i = search->count - 1; i >= 0; i--) {
        positions[i] = state % ROW + 1, meters[i] = meter_of(state);
        state = state % ROW ? state - 1 : back[i * BS_METERS + state / ROW];
    }
}
