"""A track as it is played: its packets in order, on the one clock."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core import limits
from ...errors import FormatError
from ..av_clock import JITTER_SECONDS
from ..checks import check_duration
from ..timeline import Timeline, late_audio_warnings
from .edits import PAUSE, Edit, read_edits
from .fragments import Fragments, Run
from .movie import VIDEO, Movie, Track
from .packets import Longs, Packets, Tables, check_packets

# A length is estimated from the first fragments: two seconds, unless each holds very little.
_SAMPLED_PACKETS, _MOST_SAMPLED_RUNS = 86, 32


class Programme(NamedTuple):
    """Time is the count of packets, each as long as the next, less what is hidden."""

    packets: Packets
    hidden: float  # seconds from the first packet's start that are not played
    skipped: float  # likewise from the track's start, so with the packets that an edit leaves out
    duration: float  # seconds that are played, without the padding in the last packet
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
        for sampled, run in enumerate(Fragments(movie).runs(self._track), 1):
            offsets, sizes = run.packets
            count += len(sizes)
            if count >= _SAMPLED_PACKETS or sampled == _MOST_SAMPLED_RUNS:
                covered = max(int(offsets[-1] + sizes[-1]) - movie.box.end, 1)
                return count * self._seconds * max((movie.source.size - movie.box.end) / covered, 1)
        return count * self._seconds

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
        return Programme(packets, hidden, skipped, duration, warnings)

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
        """`first` and the fragments' packets, with a gap wherever the timestamps show a hole."""
        timeline, parts = Timeline(self._name, 0, 0), [first]
        timeline.skip(len(first.sizes) * self._seconds)
        due = ticks if len(first.sizes) else None  # the timestamp that the next run should bear
        runs = itertools.chain(Fragments(self._movie).runs(self._track), [None])
        for run, following in itertools.pairwise(runs):
            assert run is not None
            if due is None:
                due = 0 if run.broken_bytes else run.stamp or 0
            step = _lasting_step(run, following, due)
            seconds = step / self._track.timescale
            if run.broken_bytes or seconds > JITTER_SECONDS:
                lost = round(min(seconds, limits.MAX_SECONDS) / self._seconds)
                if timeline.admit_hole(lost * self._seconds, run.broken_bytes):
                    timeline.skip(lost * self._seconds)
                    check_packets(self._name, round(timeline.time / self._seconds))
                    parts.append(Packets.gap(lost))
            timeline.skip(len(run.packets.sizes) * self._seconds)
            due += step + run.ticks
            parts.append(run.packets)
        return Packets.join(parts), timeline.finish()

    def _late_audio(self) -> list[str]:
        movie = self._movie
        video = movie.first(VIDEO)
        if video is None or not video.timescale:
            return []
        return late_audio_warnings(_start(movie, self._track) - _start(movie, video))


def _lasting_step(run: Run, following: Run | None, due: int) -> int:
    """The ticks by which a run and the next are both late or early: one stamp may be damaged."""
    if run.stamp is None:
        return 0
    steps = [run.stamp - due]
    if following and following.stamp is not None:
        steps.append(following.stamp - run.ticks - due)
    return max(min(steps), 0) + min(max(steps), 0)


def _start(movie: Movie, track: Track) -> float:
    """The seconds of the movie before a track's first packet."""
    delay = read_edits(movie, track).delay
    if not movie.in_fragments or Tables(movie, track).count:
        return delay
    run = next(Fragments(movie).runs(track), None)
    return delay + (run.stamp or 0) / track.timescale if run and not run.broken_bytes else delay
