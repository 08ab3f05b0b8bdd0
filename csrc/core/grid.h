/* The frame grid, on which all features lie. beatscale/core/grid.py gives it to Python. */
#ifndef BS_GRID_H
#define BS_GRID_H

/* A frame lasts as long as an MP3 granule at 44.1 kHz, so most files need no resampling. */
enum { BS_GRID_SAMPLE_RATE = 44100, BS_FRAME_SAMPLES = 576 };

/* Frames in a group (52 ms): the step of the networks' main layers and of the pitch features. */
enum { BS_GROUP = 4 };

#endif
