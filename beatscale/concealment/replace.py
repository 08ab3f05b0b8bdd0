"""Put earlier granules into a gap, under windows that fit the granules on both sides.

Aliasing cancels only where overlapping halves of windows match: a short block needs a start block
before it and a stop block after it. An earlier granule whose window does not fit is turned back
into subband samples, and transformed anew under the one that does.
"""

from __future__ import annotations

import numpy as np

from ..codecs.mp3.synthesis import SUBBAND_LINES, Subbands
from ..core.arrays import Bytes, Floats
from .mdct import forward_mdct, imdct

# By block type (normal, start, short, stop): whether each half of the window is a short one.
_OPENS_SHORT, _CLOSES_SHORT = np.array([0, 0, 1, 1]), np.array([0, 1, 1, 0])
_BLOCK_TYPES = np.array([[0, 1], [3, 2]], np.uint8)  # [opens short, closes short]


def _rewindowed(subbands: Subbands, granule: int, block_type: Bytes) -> Floats:
    """A granule's lines as they would be under another window."""
    around = slice(max(granule - 1, 0), granule + 2)
    *before, own, after = imdct(subbands.lines[around], subbands.block_type[around])
    own[..., :SUBBAND_LINES] += before[0][..., SUBBAND_LINES:] if before else 0
    own[..., SUBBAND_LINES:] += after[..., :SUBBAND_LINES]
    return forward_mdct(own, block_type)


def replace_granules(subbands: Subbands, first: int, stop: int, lag: int) -> None:
    """Fill the granules from `first` up to `stop`, in place. `lag` is from 1 to `first`."""
    lines, types = subbands
    for granule in range(first, stop):
        source = granule - lag
        closes = _CLOSES_SHORT[types[source]]
        if granule + 1 == stop < len(types):
            closes = _OPENS_SHORT[types[stop]]
        types[granule] = wanted = _BLOCK_TYPES[_CLOSES_SHORT[types[granule - 1]], closes]
        fits = (wanted == types[source])[..., None]
        if fits.all():
            lines[granule] = lines[source]
        else:
            lines[granule] = np.where(fits, lines[source], _rewindowed(subbands, source, wanted))
