"""A track as it is played: its packets in order, on the one clock."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....core import limits
from ....errors import FormatError
from ...checks import check_duration
from ...clock import JITTER_SECONDS, Clock, late_audio_warnings
from .edits import PAUSE, Edit, read_edits
from .fragments import read_runs
from .movie import VIDEO, Movie, Track
from .packets import Longs, Packets, Tables, check_packets

_SAMPLED_RUNS = 32  # of a file in fragments, from which its length is estimated


class Programme(NamedTuple):
    """Time is the count of packets, each as long as the next, less what is hidden."""

    packets: Packets
    hidden: float  # seconds from the first packet's start that are not played
    skipped: float  # likewise from the track's start, so with the packets that an edit leaves out
    duration: float  # seconds that are played
    padding: float  # seconds of the last packet that are not played
    warnings: list[str]


class Player:
    """For a track whose packets each last `packet_seconds`."""

    def __init__(self, movie: Movie, track: Track, packet_seconds: float) -> None:
        self._movie, self._track, self._seconds = movie, track, packet_seconds
        self._name = movie.source.name
        self._tables, self._edits = Tables(movie, track), read_edits(movie, track).played

    def estimated_seconds(self) -> float:
        """From the count of packets; for a file in fragments, from the first ones' bitrate."""
        movie, count = self._movie, self._tables.count
        if not movie.in_fragments:
            lengths = [edit.length / self._track.timescale for edit in self._edits]
            return min(count * self._seconds, sum(lengths) or math.inf)
        (offsets, sizes), ends, *_ = read_runs(movie, self._track, _SAMPLED_RUNS)
        count += len(sizes)
        if len(ends) < _SAMPLED_RUNS:  # these are all that there are
            return count * self._seconds
        covered = max(int(offsets[-1] + sizes[-1]) - movie.box.end, 1)
        return count * self._seconds * max((movie.source.size - movie.box.end) / covered, 1)

    def programme(self, largest: int, priming: Callable[[Packets], float]) -> Programme:
        """Read the tables, the edits and any fragments.

        Args:
            largest: the bytes beyond which a packet counts as lost.
            priming: the seconds to hide whatever the edits say, given the track's first packet.
        """
        source, tick = self._movie.source, 1 / self._track.timescale
        packets, times = self._tables.packets(), self._tables.times()
        unplaced, warnings = self._tables.count - len(packets.sizes), self._late_audio()
        if self._movie.in_fragments:
            packets, notes = self._add_fragments(packets, int(times[-1]))
            warnings = notes + warnings
        hidden, padding = priming(packets.take(slice(1)).within(source, largest)), 0.0
        skipped = hidden
        if not self._movie.in_fragments and len(times) == len(packets.sizes) + 1 and times[-1]:
            packets, hidden, skipped, padding = self._edit(packets, times, round(hidden / tick))
        elif self._edits:  # with no times to go by, only the start can be placed
            hidden = skipped = max(hidden, self._edits[0].start * tick)

        listed = len(packets.sizes) + unplaced
        packets = packets.within(source, largest)
        if (count := len(packets.sizes)) < listed:
            padding = 0.0
            warnings.insert(0, f"the file is cut short: {count} of {listed} frames are there")
        if not packets.sizes.any():
            cause = (
                "the frames that its index lists are not there" if listed else "it has no frames"
            )
            raise FormatError(f"{self._name}: holds no audio: {cause}")
        check_duration(self._name, count * self._seconds - hidden)
        duration = max(count * self._seconds - hidden - padding, 0.0)
        return Programme(packets, hidden, skipped, duration, padding, warnings)

    def _edit(
        self, packets: Packets, times: Longs, priming: int
    ) -> tuple[Packets, float, float, float]:
        """The packets that the edits play, and in seconds what is hidden, skipped and padding.

        As in FFmpeg, only the first edit may start within a packet. The others take the packets
        that start within them.
        """
        end, timescale = int(times[-1]), self._track.timescale
        edits = [edit for edit in self._edits if edit.start < end]
        edits = [edit for edit in edits if edit.length] or edits[:1]
        if not edits or edits[0].start == PAUSE:
            edits = [Edit(0, 0)]
        bounds = np.array([(start, min(start + (length or end), end)) for start, length in edits])
        firsts, stops = np.searchsorted(times[:-1], bounds).T
        start = min(max(edits[0].start, priming), int(bounds[0, 1]) - 1)
        within = int(np.searchsorted(times, start, "right")) - 1
        firsts[0] = max(within - 1, 0)  # the window of the packet before reaches into the edit
        hidden = (within - int(firsts[0])) * self._seconds
        hidden += min((start - int(times[within])) / timescale, self._seconds)
        last_played = int(bounds[-1, 1] - times[max(stops[-1] - 1, 0)]) / timescale
        padding = max(self._seconds - last_played, 0.0) if stops[-1] > firsts[-1] else 0.0

        check_packets(self._name, int((stops - firsts).sum()))
        parts = [
            Packets.gap(stop - first) if edit.start == PAUSE else packets.take(slice(first, stop))
            for edit, first, stop in zip(edits, firsts, stops, strict=True)
        ]
        return Packets.join(parts), hidden, start / timescale, padding

    def _add_fragments(self, first: Packets, ticks: int) -> tuple[Packets, list[str]]:
        """`first` and the fragments' packets, with a gap wherever the timestamps show a hole.

        A packet that its index makes longer than its samples is no hole, as in a file in one piece.
        """
        runs, timescale = read_runs(self._movie, self._track), self._track.timescale
        if not len(first.sizes) and len(runs.ends) and not runs.broken_bytes[0]:
            ticks = max(int(runs.stamps[0]), 0)  # time starts with the first fragment
        seconds = runs.lasting_steps(ticks) / timescale
        clock, parts, done = Clock(self._name), [first], 0
        clock.skip(len(first.sizes) * self._seconds)
        for run in np.flatnonzero((runs.broken_bytes > 0) | (seconds > JITTER_SECONDS)):
            start = int(runs.ends[run - 1]) if run else 0
            parts.append(runs.packets.take(slice(done, start)))
            clock.skip((start - done) * self._seconds)
            lost, done = round(min(float(seconds[run]), limits.MAX_SECONDS) / self._seconds), start
            if clock.admit_hole(lost * self._seconds, int(runs.broken_bytes[run])):
                clock.skip(lost * self._seconds)
                check_packets(self._name, round(clock.time / self._seconds))
                parts.append(Packets.gap(lost))
        parts.append(runs.packets.take(slice(done, None)))
        return Packets.join(parts), clock.finish()

    def _late_audio(self) -> list[str]:
        movie = self._movie
        video = movie.first(VIDEO)
        if video is None or not video.timescale:
            return []
        return late_audio_warnings(_start(movie, self._track) - _start(movie, video))


def _start(movie: Movie, track: Track) -> float:
    """The seconds of the movie before a track's first packet."""
    delay = read_edits(movie, track).delay
    if not movie.in_fragments or Tables(movie, track).count:
        return delay
    runs = read_runs(movie, track, 1)
    if not len(runs.ends) or runs.broken_bytes[0]:
        return delay
    return delay + max(int(runs.stamps[0]), 0) / track.timescale
