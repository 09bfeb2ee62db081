"""The node limit, which stops a runaway diagram before memory runs out."""

import os

from reliabkit.common.errors import InputError

DEFAULT_NODE_LIMIT = 2**24
MOST_NODES = 2**30 - 1  # an edge is a node's number and a sign, in 31 bits
_BYTES_A_NODE = 70
_VARIABLE = "RELIABKIT_NODE_LIMIT"
HOW_TO_RAISE = (
    f"raise the limit with the environment variable {_VARIABLE} "
    f"(allow about {_BYTES_A_NODE} bytes of memory a node)"
)


class TooLargeError(InputError):
    """The work would pass the node limit."""


def chosen_limit(limit: int | None) -> int:
    """`limit`, or else the environment's, or else the default."""
    name, given = "node_limit", str(limit)
    if limit is None:
        name, given = _VARIABLE, os.environ.get(_VARIABLE) or str(DEFAULT_NODE_LIMIT)
    try:
        if 1 <= float(given) <= MOST_NODES and float(given).is_integer():
            return int(float(given))
    except ValueError:
        pass
    raise InputError(f"{name} must be a whole number from 1 to {MOST_NODES:,}, not {given!r}")


def past_limit(limit: int, what: str | None = None) -> TooLargeError:
    """`what` is the work that was stopped, if that was not the diagram itself."""
    message = (
        f"{what or 'the decision diagram'} needs more than {limit:,} nodes. Simplify the model, "
        f"or {HOW_TO_RAISE}"
    )
    instead = ". `assess` and `rk.bracket` need no exact diagram: they give guaranteed bounds"
    return TooLargeError(message if what else message + instead)


def check_bytes(size: int, limit: int, what: str) -> None:
    """Work that is not counted in nodes may take the memory that `limit` nodes would."""
    if size > _BYTES_A_NODE * limit:
        raise TooLargeError(
            f"{what} needs about {size / 2**20:,.0f} MB, more than the limit of {limit:,} nodes "
            f"allows. Raise it with the environment variable {_VARIABLE}"
        )
