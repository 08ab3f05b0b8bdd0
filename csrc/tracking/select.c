#include "select.h"

#include <stdint.h>

/* Hoare's selection. The pivots are pseudo-random, since music often swells and fades, and then the
 * middle value is the worst pivot. */
double bs_select(double *values, ptrdiff_t count, ptrdiff_t rank) {
    ptrdiff_t low = 0, high = count - 1;
    uint64_t random = 0;
    while (low < high) {
        random = random * 6364136223846793005u + 1442695040888963407u; /* Knuth's MMIX generator */
        double pivot = values[low + (ptrdiff_t)((random >> 33) % (uint64_t)(high - low + 1))];
        ptrdiff_t left = low, right = high;
        while (left <= right) {
            while (values[left] < pivot) left++;
            while (values[right] > pivot) right--;
            if (left > right) break;
            double moved = values[left];
            values[left++] = values[right];
            values[right--] = moved;
        }
        if (right < rank) low = left;
        if (rank < left) high = right;
    }
    return values[rank];
}
