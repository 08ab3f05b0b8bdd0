"""Ogg files taken apart and rebuilt by mutagen."""

import io

from mutagen.ogg import OggPage


def pages_of(data):
    file, pages = io.BytesIO(data), []
    while file.tell() < len(data):
        pages.append(OggPage(file))
    return pages


def joined(pages):
    return b"".join(page.write() for page in pages)
