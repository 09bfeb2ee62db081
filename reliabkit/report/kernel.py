"""The report's kernel, and a watch on it.

A large study may compute for many minutes, so a time limit cannot tell a stall soon. A kernel that
has stopped answering uses no processor time, and that can be seen within a minute.
"""

import threading
from contextlib import suppress
from typing import Any, Self

import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

STALL_SECONDS = 45.0
# An idle kernel uses far less of a processor than this, and a busy one on a loaded machine more.
_IDLE_SHARE = 0.005
_LOOKS = 10


class Watchdog:
    """Ends the kernel that it watches, if that does no work for `STALL_SECONDS`."""

    def __init__(self) -> None:
        self.stalled = False
        self._done = threading.Event()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def watch(self, pid: int) -> None:
        threading.Thread(target=self._watch, args=(pid,), daemon=True).start()

    def _watch(self, pid: int) -> None:
        with suppress(psutil.Error):
            kernel, worked, idle_looks = psutil.Process(pid), 0.0, 0
            # Looks are counted, not seconds, so that a machine may sleep in the middle.
            while not self._done.wait(STALL_SECONDS / _LOOKS):
                # On Windows the kernel is the child of a launcher.
                family = [kernel, *kernel.children(recursive=True)]
                used = sum(sum(each.cpu_times()[:2]) for each in family)
                if abs(used - worked) > _IDLE_SHARE * STALL_SECONDS:
                    worked, idle_looks = used, 0
                elif (idle_looks := idle_looks + 1) >= _LOOKS:
                    self.stalled = True
                    for each in reversed(family):
                        each.kill()
                    return


def own_kernel(watchdog: Watchdog) -> type[AsyncKernelManager]:
    class OwnKernel(AsyncKernelManager):
        """With no folder of kernels to search, "python3" can only be the running Python."""

        def __init__(self, **options: Any) -> None:
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options)
            if pid := getattr(self.provisioner, "pid", None):
                watchdog.watch(pid)

    return OwnKernel
