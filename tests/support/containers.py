"""One short piece of music in every container that `detect` reads."""

import functools
import io

import soundfile

from . import music
from .aac import FAST
from .tools import encode

RATE = 32000
# Those that a reader can take in order: the suffix, and ffmpeg's options or libsndfile's.
IN_ORDER = {
    "MP3": (".mp3", "-b:a 64k"),
    "MP3 in WAV": (".wav", "-c:a libmp3lame -b:a 64k"),
    "Layer II": (".mp2", "-b:a 96k"),
    "ADTS": (".aac", FAST),
    "WAV": (".wav", ""),
    "RF64": (".wav", "-rf64 always"),
    "big-endian WAV": (".wav", ("WAV", "PCM_16", "BIG")),
    "big-endian WAV of 24 bits": (".wav", ("WAV", "PCM_24", "BIG")),
    "A-law WAV": (".wav", "-c:a pcm_alaw"),
    "ADPCM WAV": (".wav", "-c:a adpcm_ima_wav"),
    "Wave64": (".w64", "-c:a pcm_f32le"),
    "AIFF": (".aiff", ""),
    "AIFF of bytes": (".aiff", ("AIFF", "PCM_S8", "FILE")),
    "little-endian AIFF": (".aiff", ("AIFF", "PCM_16", "LITTLE")),
    "AIFF of floats": (".aiff", ("AIFF", "FLOAT", "FILE")),
    "ADPCM AIFF": (".aiff", "-c:a adpcm_ima_qt"),
    "CAF": (".caf", "-c:a pcm_s24le"),
    "CAF of doubles": (".caf", ("CAF", "DOUBLE", "BIG")),
    "AU": (".au", ""),
    "little-endian AU": (".au", ("AU", "FLOAT", "LITTLE")),
    "mu-law AU": (".au", "-c:a pcm_mulaw"),
    "NIST SPHERE": (".sph", ("NIST", "PCM_16", "FILE")),
    "FLAC": (".flac", "-compression_level 0"),
    "Vorbis": (".ogg", "-c:a libvorbis"),
    "Opus": (".opus", "-compression_level 0"),
    "FLAC in Ogg": (".oga", "-c:a flac -compression_level 0"),
    "M4A": (".m4a", f"{FAST} -movflags faststart"),
    "MP4 in fragments": (".m4a", f"{FAST} -movflags empty_moov -frag_duration 500000"),
    "WebM": (".webm", "-c:a libopus -compression_level 0"),
    "Matroska": (".mka", "-c:a ac3"),
    "WMA": (".wma", ""),
    "MPEG-TS": (".ts", f"-c:a aac {FAST}"),
    "MPEG-PS": (".mpg", "-b:a 96k"),
    "FLV": (".flv", f"-c:a aac {FAST}"),
    "AVI": (".avi", "-c:a ac3"),
    "AC-3": (".ac3", ""),
    "WavPack": (".wv", ""),
    "TTA": (".tta", ""),
}
INDEX_LAST = {"ALAC": (".m4a", "-c:a alac"), "ALAC in CAF": (".caf", "-c:a alac")}
CONTAINERS = IN_ORDER | INDEX_LAST


@functools.cache
def piece():
    return music.band(123, 8, RATE)


@functools.cache
def contained(name, seconds=8):
    (suffix, options), samples = CONTAINERS[name], piece().samples[: seconds * RATE].clip(-1, 1)
    if isinstance(options, str):
        return encode(samples, RATE, f"ffmpeg {options} -fflags +bitexact", suffix)
    format, subtype, endian = options
    soundfile.write(file := io.BytesIO(), samples, RATE, subtype, endian, format)
    return file.getvalue()
