/* The four bytes that start a frame. Layers I and II are parsed too, to be named and passed on. */
#ifndef MP3_HEADER_H
#define MP3_HEADER_H

#include <stdbool.h>
#include <stdint.h>

enum { MP3_STEREO, MP3_JOINT_STEREO, MP3_DUAL_CHANNEL, MP3_MONO };
enum { MP3_INTENSITY = 1, MP3_MID_SIDE = 2 };
enum { MP3_HEADER_BYTES = 4, MP3_MAX_FRAME_BYTES = 2881 }; /* free format, 640 kbit/s at 32 kHz */

typedef struct {
    uint8_t bytes[MP3_HEADER_BYTES];
    int layer;
    int lsf;        /* 1 for the lower sampling frequencies of MPEG-2 and 2.5 */
    int rate_index; /* into mp3_sample_rates */
    int bitrate;    /* kbit/s; 0 for free format */
    int mode;
    int joint; /* the MP3_INTENSITY and MP3_MID_SIDE bits in force */
    int channels;
    int samples;    /* per channel */
    int side_start; /* offset of the side information, after any CRC */
    int main_start; /* offset of the main data */
    int padding;    /* bytes */
    int size;       /* bytes, header included; 0 for free format, until sync has measured it */
} mp3_header;

bool mp3_parse_header(const uint8_t *bytes, mp3_header *header);

/* Whether a valid header can follow another in one stream. */
bool mp3_same_stream(const mp3_header *a, const mp3_header *b);

#endif
