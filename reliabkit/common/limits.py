"""Limits on input, well above real use, so that a runaway file is refused at once."""

MAX_COMPONENTS = 100_000
MAX_COUNT = 10**9
MAX_DEPTH = 10_000
MAX_FILE_BYTES = 64 * 2**20
