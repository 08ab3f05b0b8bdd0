/* Eight envelopes from rows of any layout: how four parts of the spectrum rise, and how loud they
 * are. */
#ifndef BS_ENVELOPES_H
#define BS_ENVELOPES_H

#include <stdbool.h>

#include "rows.h"

enum { BS_ENVELOPES = 8 };

/* sums[i] is the sum of the envelopes of the i rows from `first` on, for i up to `count`. */
void bs_sum_envelopes(bool avx2, const bs_rows *rows, ptrdiff_t first, int count,
                      float (*sums)[BS_ENVELOPES]);

#endif
