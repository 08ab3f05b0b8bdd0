#include "imdct.h"

#include <math.h>

#include "codecs/mp3/side_info.h"

static const double PI = 3.141592653589793;

static void set_turn(float *pair, double angle) {
    pair[0] = (float)cos(angle);
    pair[1] = (float)-sin(angle);
}

static double sine_window(int size, int n) { return sin(PI / size * (n + 0.5)); }

static double start_window(int n) {
    if (n < 18) return sine_window(MP3_LONG_WINDOW, n);
    return n < 24 ? 1 : n < 30 ? sine_window(MP3_SHORT_WINDOW, n - 18) : 0;
}

double mp3_long_window(int block_type, int n) {
    if (block_type == MP3_START_BLOCK) return start_window(n);
    if (block_type == MP3_STOP_BLOCK) return start_window(MP3_LONG_WINDOW - 1 - n);
    return block_type == MP3_NORMAL_BLOCK ? sine_window(MP3_LONG_WINDOW, n) : 0;
}

static int unfolding_sign(int lines, int n) { return n < lines / 2 ? 1 : -1; }

void mp3_init_imdct(mp3_imdct_tables *tables) {
    for (int k = 0; k < 9; k++) {
        set_turn(tables->before[k], PI * (4 * k + 1) / 72);
        set_turn(tables->after[k], PI * k / 18);
    }
    for (int k = 0; k < 5; k++) set_turn(tables->ninths[k], 2 * PI * k / 9);
    for (int m = 0; m < MP3_SHORT_LINES; m++)
        for (int k = 0; k < MP3_SHORT_LINES; k++)
            tables->short_cosines[m][k] = (float)cos(PI / 24 * (2 * m + 1) * (2 * k + 1));

    for (int type = 0; type < 4; type++) {
        for (int n = 0; n < MP3_LONG_WINDOW; n++) {
            /* The kernel's DCT-IV leaves its odd values negated. */
            int sign = mp3_unfolded(MP3_SUBBAND_LINES, n) % 2 ? -1 : 1;
            sign *= unfolding_sign(MP3_SUBBAND_LINES, n);
            tables->long_windows[type][n] = (float)(sign * mp3_long_window(type, n));
        }
        for (int n = 0; n < MP3_SHORT_WINDOW; n++) {
            double weight = type == MP3_SHORT_BLOCK ? sine_window(MP3_SHORT_WINDOW, n) : 0;
            tables->short_windows[type][n] = (float)(unfolding_sign(MP3_SHORT_LINES, n) * weight);
        }
    }
}
