"""Repeat the papers' experiments, and print their figures beside ours."""

from .. import common
from . import adoption, davies, holzapfel, zhu_wang

PARTS = {
    "correlation": zhu_wang.correlation,
    "passes": zhu_wang.passes,
    "onsets": zhu_wang.onsets,
    "time": zhu_wang.time,
    "aac": zhu_wang.aac,
    "downbeats": davies.downbeats,
    "training-downbeats": davies.training_downbeats,
    "phase-slope": holzapfel.against_flux,
    "adoption": adoption.trial,
}

if __name__ == "__main__":
    parser = common.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()
    for part in arguments.only:
        PARTS[part](arguments.corpus)
