import asyncio
import time
from queue import Empty

import pytest
import zmq
import zmq.asyncio
from jupyter_client.session import Session

from tools.kernel import WakefulChannel, WakefulManager


async def reply_after_a_write(patience):
    """A reply arrives, and a write takes its signal before the waiting client has seen it."""
    with zmq.asyncio.Context() as context, context.socket(zmq.PAIR) as ours:
        ours.bind("inproc://shell")
        with zmq.Context.shadow(context.underlying).socket(zmq.PAIR) as kernel:
            kernel.connect("inproc://shell")
            session = Session()
            channel = WakefulChannel(ours, session)
            with pytest.raises(Empty):
                await channel.get_msg(0.05)
            waiting = asyncio.ensure_future(channel.get_msg(3600))
            await asyncio.sleep(0.05)
            session.send(kernel, "execute_reply")
            time.sleep(0.05)
            channel.send(session.msg("comm_msg"))
            return await asyncio.wait_for(waiting, patience)


def test_a_reply_is_read_though_a_write_took_its_signal():
    assert asyncio.run(reply_after_a_write(patience=10))["msg_type"] == "execute_reply"


def test_the_manager_gives_its_clients_that_channel():
    assert WakefulManager().client().shell_channel_class is WakefulChannel
