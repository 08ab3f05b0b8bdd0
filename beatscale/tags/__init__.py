"""Results stored in the audio files' own tags.

`store` decides what to write, `payload` is its form, and `rewrite` replaces the file safely. None
of them knows a file format: that is the job of a `container.Tags`, which `choice` finds among
`mp3`, `flac`, `ogg`, `mp4` and `riff`. In this package, a frame is one field of an ID3v2 tag.
"""
