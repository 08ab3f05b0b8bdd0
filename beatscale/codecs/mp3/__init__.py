"""MPEG audio Layer III, with the names of ISO/IEC 11172-3. The C reader is in csrc/codecs/mp3."""
