"""The time and the memory that a student's kernel may take, measured from outside it."""

import contextlib
import time

import psutil
from jupyter_client.manager import KernelManager

LOOK_EVERY = 0.1  # seconds
INTERRUPTS = 3  # a second apart, before a kernel that will not stop is given up
MOST_MEMORY = 50  # per cent of the machine's
CLOCK_FACTOR = 20  # where the system cannot tell a sleeper, the clock must stop it in the end
AWAKE = (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP)


class NoReply(Exception):
    """The kernel died, was stopped, or could not do what the marker asked."""


def stopped_after(seconds: float) -> str:
    return f"It was stopped after {seconds:g} seconds."


class Limits:
    """The limits on one cell. Computing and sleeping count; waiting for a processor does not."""

    def __init__(self, manager: KernelManager, seconds: float) -> None:
        self.manager, self.seconds = manager, seconds
        self.used, self.interrupts = 0.0, 0
        self.clock = time.monotonic()
        self.computed, _, _ = self._look()

    def enforce(self) -> None:
        """Interrupt a kernel that is out of time, and raise NoReply if it is beyond help."""
        passed = time.monotonic() - self.clock
        if passed < LOOK_EVERY:
            return
        computed, sleeping, memory = self._look()
        worked = computed - self.computed
        self.clock, self.computed = self.clock + passed, computed
        # A longer gap between two looks means that the whole machine was held up.
        passed = min(passed, 2 * LOOK_EVERY)
        self.used += max(worked, passed if sleeping else passed / CLOCK_FACTOR)

        if memory > MOST_MEMORY:
            raise NoReply(f"It took over {MOST_MEMORY}% of the machine's memory.")
        if self.used > self.seconds + self.interrupts:
            if self.interrupts == INTERRUPTS:
                raise NoReply(stopped_after(self.seconds))
            self.interrupts += 1
            self.manager.interrupt_kernel()

    def _look(self) -> tuple[float, bool, float]:
        """Return the processor time, sleep and share of memory of the kernel and its children."""
        if not self.manager.is_alive():
            raise NoReply("It crashed Python.")
        computed, sleeping, memory = 0.0, True, 0.0
        # If a process ends just now, this look falls short and the next makes up for it.
        with contextlib.suppress(psutil.Error):
            kernel = psutil.Process(self.manager.provisioner.pid)  # type: ignore[union-attr]
            for process in [kernel, *kernel.children(recursive=True)]:
                times = process.cpu_times()
                computed += times.user + times.system
                sleeping &= process.status() not in AWAKE
                memory += process.memory_percent()
        return computed, sleeping, memory
