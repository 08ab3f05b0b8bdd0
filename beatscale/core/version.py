"""The package's version, for what stamps it into a file."""

VERSION = "0.1.0"
