"""A kernel whose client cannot sleep through a reply.

While a slider draws, nbclient writes to the socket on which it awaits the cell's reply. ZeroMQ
signals an arrival only once, and the write can swallow that signal: the reply then lies unread
until the cell's timeout. Looking again every half second finds it.
"""

import math
import time
from queue import Empty
from typing import Any

from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.channels import AsyncZMQSocketChannel
from jupyter_client.manager import AsyncKernelManager

_LOOK_SECONDS = 0.5


class WakefulChannel(AsyncZMQSocketChannel):
    async def get_msg(self, timeout: float | None = None) -> dict[str, Any]:  # type: ignore[override]
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        while (left := deadline - time.monotonic()) > _LOOK_SECONDS:
            try:
                return await super().get_msg(_LOOK_SECONDS)
            except Empty:
                continue
        return await super().get_msg(max(left, 0))


class WakefulManager(AsyncKernelManager):
    def client(self, **options: Any) -> AsyncKernelClient:  # type: ignore[override]
        return super().client(shell_channel_class=WakefulChannel, **options)
