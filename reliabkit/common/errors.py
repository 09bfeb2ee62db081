"""The package's one error and one warning."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message gives the place and the cause."""

    # The file at fault, once the message names it.
    _file: str | None = None


class NoRowsError(InputError):
    """A table has its header, and nothing under it yet."""


class ApproximationWarning(UserWarning):
    """A result rests on an approximation that may mislead."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise _prefixed(error, place, error._file) from None


@contextmanager
def in_file(place: object) -> Iterator[None]:
    """As `located`, for a place that names a file. An error that knows its file is left alone."""
    try:
        yield
    except InputError as error:
        if error._file is not None:
            raise
        raise _prefixed(error, place, str(place)) from None


def _prefixed(error: InputError, place: object, file: str | None) -> InputError:
    prefixed = type(error)(f"{place}: {error}")
    prefixed._file = file
    return prefixed
