"""A track as it is played: its packets in order, on the one clock."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from ...core import limits
from ...errors import FormatError
from ..av_clock import JITTER_SECONDS
from ..checks import check_duration
from ..timeline import Timeline, late_audio_warnings
from .edits import Edit, read_edits
from .fragments import Fragments, Run
from .movie import VIDEO, Movie, Track
from .packets import Longs, Packets, Tables, check_packets

_SAMPLED_RUNS = 4  # from which a length is estimated: some seconds, in most files


class Programme(NamedTuple):
    """Time is the count of packets, each as long as the next, less what is hidden."""

    packets: Packets
    hidden: float  # seconds from the first packet's start that are not played
    padding: float  # likewise, before the last one's end
    warnings: list[str]


def estimated_seconds(movie: Movie, track: Track, packet_seconds: float) -> float:
    """From the count of packets; for a file in fragments, from the first one's bitrate."""
    if not movie.in_fragments:
        whole = Tables(movie, track).count * packet_seconds
        lengths = [edit.length / track.timescale for edit in read_edits(movie, track).played]
        return min(whole, sum(lengths)) if lengths and all(lengths) else whole
    fragments = Fragments(movie).runs(track)
    runs = [run.packets for run in itertools.islice(fragments, _SAMPLED_RUNS)]
    count = Tables(movie, track).count + sum(len(run.sizes) for run in runs)
    if len(runs) < _SAMPLED_RUNS:
        return count * packet_seconds
    covered = int(runs[-1].offsets[-1] + runs[-1].sizes[-1]) - movie.box.end
    return count * packet_seconds * max((movie.source.size - movie.box.end) / max(covered, 1), 1)


def read_programme(movie: Movie, track: Track, packet_seconds: float, largest: int) -> Programme:
    """A packet of more than `largest` bytes counts as lost."""
    source, tables = movie.source, Tables(movie, track)
    packets, times, edits = tables.packets(), tables.times(), read_edits(movie, track)
    hidden, padding, unplaced = 0.0, 0.0, tables.count - len(packets.sizes)
    warnings = _late_audio(movie, track)
    if movie.in_fragments:
        if len(packets.sizes) and edits.played:  # FFmpeg applies an edit to no fragment's packets
            hidden = edits.played[0].start / track.timescale
        packets, notes = _add_fragments(movie, track, packets, int(times[-1]), packet_seconds)
        warnings = notes + warnings
    elif len(packets.sizes) and len(times) == len(packets.sizes) + 1:
        which, hidden, padding = _edit(source.name, times, edits.played, track, packet_seconds)
        packets = packets.take(which)
    elif edits.played:  # with no times to go by, only the start can be placed
        hidden = edits.played[0].start / track.timescale

    listed = len(packets.sizes) + unplaced
    packets = packets.within(source, largest)
    if (count := len(packets.sizes)) < listed:
        padding = 0.0
        warnings.insert(0, f"the file is cut short: {count} of {listed} frames are there")
    if not packets.sizes.any():
        cause = "its index lists audio that is not in the file" if listed else "it lists no frames"
        raise FormatError(f"{source.name}: holds no audio: {cause}")
    check_duration(source.name, count * packet_seconds - hidden)
    return Programme(packets, hidden, padding, warnings)


def _edit(
    name: str, times: Longs, edits: list[Edit], track: Track, packet_seconds: float
) -> tuple[slice | Longs, float, float]:
    """The packets that the edits play, and the seconds hidden at their start and end.

    As in FFmpeg, only the first edit may start within a packet. The others take those that start
    within them.
    """
    end = int(times[-1])
    if not end:
        return slice(None), 0.0, 0.0
    edits = [edit for edit in edits if edit.start < end] or [Edit(0, 0)]
    edits = [edit for edit in edits if edit.length] or edits[:1]
    bounds = np.array([(start, min(start + (length or end), end)) for start, length in edits])
    firsts, stops = np.searchsorted(times[:-1], bounds).T
    within = int(np.searchsorted(times, edits[0].start, "right")) - 1
    firsts[0] = max(within - 1, 0)  # the window of the packet before reaches into the edit
    hidden = (within - int(firsts[0])) * packet_seconds
    hidden += min((edits[0].start - int(times[within])) / track.timescale, packet_seconds)
    last_played = int(bounds[-1, 1] - times[stops[-1] - 1]) / track.timescale
    padding = max(packet_seconds - last_played, 0.0) if stops[-1] > firsts[-1] else 0.0
    if len(edits) == 1:
        return slice(firsts[0], stops[0]), hidden, padding
    check_packets(name, int((stops - firsts).sum()))
    return np.concatenate(list(map(np.arange, firsts, stops))), hidden, padding


def _add_fragments(
    movie: Movie, track: Track, first: Packets, ticks: int, packet_seconds: float
) -> tuple[Packets, list[str]]:
    """`first` and the fragments' packets, with lost ones wherever the timestamps show a hole."""
    timeline, parts = Timeline(movie.source.name, 0, 0), [first]
    timeline.skip(len(first.sizes) * packet_seconds)
    due = ticks if len(first.sizes) else None  # the timestamp that the next run should bear
    for run, following in itertools.pairwise(itertools.chain(Fragments(movie).runs(track), [None])):
        assert run is not None
        if due is None:
            due = 0 if run.broken_bytes else run.stamp or 0
        step = _lasting_step(run, following, due)
        seconds = step / track.timescale
        if run.broken_bytes or seconds > JITTER_SECONDS:
            lost = round(min(seconds, limits.MAX_SECONDS) / packet_seconds)
            if timeline.admit_hole(lost * packet_seconds, run.broken_bytes):
                timeline.skip(lost * packet_seconds)
                check_packets(movie.source.name, round(timeline.time / packet_seconds))
                parts.append(Packets(*np.zeros((2, lost), np.int64)))
        timeline.skip(len(run.packets.sizes) * packet_seconds)
        due += step + run.ticks
        parts.append(run.packets)
    return Packets(*map(np.concatenate, zip(*parts, strict=True))), timeline.finish()


def _lasting_step(run: Run, following: Run | None, due: int) -> int:
    """The ticks by which a run and the next are both late or early: one stamp may be damaged."""
    if run.stamp is None:
        return 0
    steps = [run.stamp - due]
    if following and following.stamp is not None:
        steps.append(following.stamp - run.ticks - due)
    return max(min(steps), 0) + min(max(steps), 0)


def _late_audio(movie: Movie, track: Track) -> list[str]:
    video = movie.first(VIDEO)
    if video is None or not video.timescale:
        return []
    return late_audio_warnings(_start_seconds(movie, track) - _start_seconds(movie, video))


def _start_seconds(movie: Movie, track: Track) -> float:
    delay = read_edits(movie, track).delay
    if not movie.in_fragments or Tables(movie, track).count:
        return delay
    run = next(Fragments(movie).runs(track), None)
    return delay + (run.stamp or 0) / track.timescale if run and not run.broken_bytes else delay
