"""The process that runs a student's code, and its recovery from a crash.

nbgrader's own runner limits a cell by the clock, so a busy machine would cost marks, and it gives
up on the whole notebook when a kernel dies.
"""

import ast
import contextlib
import json
import os
import secrets
import subprocess
from collections.abc import Iterator
from pathlib import Path
from queue import Empty
from typing import Any

from jupyter_client.manager import KernelManager
from nbformat import NotebookNode, ValidationError
from nbformat.v4 import output_from_msg

from .cells import error_output
from .folder import CANNOT_RUN
from .limits import LOOK_EVERY, Limits, NoReply, stopped_after

STARTING_SECONDS = 600.0  # far more than our imports need, even on a busy machine
MOST_OUTPUTS = 500  # of one cell, beyond which only errors are kept
MOST_CHARACTERS = 20_000  # of what is printed at one go
SHOWN = ("stream", "display_data", "execute_result")
ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",  # idle threads spin, which would count as computing
    "OMP_NUM_THREADS": "1",
    "PIP_NO_INDEX": "1",  # one student's `%pip install` must not change the next one's packages
}
# The examiner's name is drawn afresh, so that no notebook can have bound it to something else. The
# student's folder is off the path meanwhile, lest a file of theirs stand in for a library.
SET_UP = """
import builtins, sys
path, sys.path = sys.path, [place for place in sys.path if place]
from relmeta.course.exercises._grading.examiner import Examiner
builtins.{examiner} = Examiner(get_ipython())
sys.path = path
del builtins, sys, path, Examiner
"""


class Kernel:
    """A student's kernel. If it dies, another starts and runs the earlier cells again.

    Parameters
    ----------
    name : str
        Of the Jupyter kernel.
    folder : Path
        Where it runs.
    seconds : float
        The limit on one cell.
    """

    def __init__(self, name: str, folder: Path, seconds: float) -> None:
        self.name, self.folder, self.seconds = name, folder, seconds
        self.examiner = f"_{secrets.token_hex(8)}"
        self.history: list[str] = []
        self.manager: KernelManager | None = None

    def run(self, code: str) -> list[NotebookNode]:
        """Run a cell, and return its outputs."""
        self._revive()
        try:
            outputs, _ = self._execute(code, self.seconds)
        except NoReply as reason:
            return [error_output(CANNOT_RUN, str(reason))]
        self.history.append(code)
        return outputs

    def ask(self, method: str, *arguments: Any, extra_seconds: float = 0) -> Any:
        """Call a method of the `Examiner`, and return its result or raise NoReply."""
        self._revive()
        call = f"{self.examiner}.reply({method!r}, {arguments!r})"
        _, reply = self._execute("", self.seconds + extra_seconds, call)
        result = reply.get("user_expressions", {}).get("call", reply)
        if result.get("ename") == "KeyboardInterrupt":
            raise NoReply(stopped_after(self.seconds + extra_seconds))
        if "data" not in result:
            raise NoReply(f"The check broke off: {result.get('ename')}: {result.get('evalue')}")
        return json.loads(ast.literal_eval(result["data"]["text/plain"]))

    def close(self) -> None:
        """End the kernel, with any processes that it started."""
        if self.manager is not None:
            self.client.stop_channels()
            self.manager.shutdown_kernel(now=True)
        self.manager = None

    def _revive(self) -> None:
        while self.manager is None:
            self._start()
            for code in self.history:
                try:
                    self._execute(code, self.seconds)
                except NoReply:
                    self.history.remove(code)
                    break

    def _start(self) -> None:
        manager = KernelManager(kernel_name=self.name)
        manager.start_kernel(
            cwd=str(self.folder),
            env=os.environ | ENVIRONMENT,
            extra_arguments=["--HistoryManager.hist_file=:memory:"],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.manager, self.client = manager, manager.client()
        self.client.start_channels()
        self.client.wait_for_ready(STARTING_SECONDS)
        _, reply = self._execute(SET_UP.format(examiner=self.examiner), STARTING_SECONDS)
        if reply["status"] != "ok":
            raise RuntimeError(f"The kernel {self.name!r} cannot load relmeta: {reply['evalue']}")

    def _execute(self, code: str, seconds: float, call: str = "") -> tuple[list[NotebookNode], Any]:
        """Return the outputs of `code`, and the kernel's reply, which has the value of `call`."""
        request = self.client.execute(
            code,
            user_expressions={"call": call} if call else None,
            store_history=bool(code),
            allow_stdin=False,
            stop_on_error=False,
        )
        assert self.manager is not None
        outputs: list[NotebookNode] = []
        try:
            limits = Limits(self.manager, seconds)
            for message in _messages(self.client.iopub_channel, request, limits):
                if message["content"].get("execution_state") == "idle":
                    break
                _collect(message, outputs)
            reply = next(_messages(self.client.shell_channel, request, limits))["content"]
        except NoReply:
            self.close()
            raise
        for output in outputs:
            if output.get("ename") == "KeyboardInterrupt":
                output.update(error_output(CANNOT_RUN, stopped_after(seconds)))
        if reply["status"] == "error" and not any("ename" in output for output in outputs):
            outputs.append(error_output(reply["ename"], reply["evalue"]))  # tracebacks are off
        return outputs, reply


def _messages(channel: Any, request: str, limits: Limits) -> Iterator[dict]:
    """Yield what a channel says about one request, and hold the kernel to its limits meanwhile."""
    while True:
        limits.enforce()
        try:
            message = channel.get_msg(timeout=LOOK_EVERY)
        except Empty:
            continue
        if message["parent_header"].get("msg_id") == request:
            yield message


def _collect(message: dict, outputs: list[NotebookNode]) -> None:
    kind = message["msg_type"]
    if kind == "stream":
        message["content"]["text"] = message["content"]["text"][:MOST_CHARACTERS]
    if kind == "clear_output":
        outputs[:] = [output for output in outputs if output.output_type == "error"]
    elif kind == "error" or (kind in SHOWN and len(outputs) < MOST_OUTPUTS):
        with contextlib.suppress(ValidationError):  # a display that no notebook could hold
            outputs.append(output_from_msg(message))
