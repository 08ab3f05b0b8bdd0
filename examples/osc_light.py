"""Send an OSC message ahead of each beat of an MP3 stream, so that a light flashes on it.

    ffmpeg -re -i song.mp3 -c copy -f mp3 -flush_packets 1 - | python examples/osc_light.py 9000

The message is `/beat`, with the position in the bar and the tempo, to a port of this machine.
"""

import os
import socket
import struct
import sys

import beatscale

LEAD = 0.08  # seconds that the network and the lamp take


def message(position: int, bpm: float) -> bytes:
    return b"/beat\0\0\0,if\0" + struct.pack(">if", position, bpm)


def main(port: int) -> None:
    tracker, sent = beatscale.Tracker(), 0.0
    with socket.socket(type=socket.SOCK_DGRAM) as out:
        while chunk := os.read(sys.stdin.fileno(), 256):
            tracker.feed(chunk)
            beat = tracker.next_beat
            # A prediction moves a little as the beat comes near, but is still the same beat.
            if beat and sent + beat.interval / 2 < beat.time <= tracker.time + LEAD:
                out.sendto(message(beat.position, 60 / beat.interval), ("127.0.0.1", port))
                sent = beat.time


if __name__ == "__main__":
    main(int(sys.argv[1]))
