"""Feed any codec's reader in chunks."""

import numpy as np

from beatscale.codecs import _framing


def feed(reader, data, sizes, out_bytes):
    """The records and the counts, for chunks of the given sizes and then the rest."""
    out, rows, position = np.empty(out_bytes, np.uint8), [], 0
    for end in [*np.cumsum(sizes).clip(0, len(data)), len(data) + 1]:
        status = None
        while status != _framing.NEED_BYTES:
            status, used, _, size = reader.read(data[position:end], end > len(data), out, 1000)
            position += used + (status == _framing.TAG)
            rows.append(out[:size].tobytes())
    return b"".join(rows), reader.counts()
