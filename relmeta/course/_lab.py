"""Start JupyterLab on the course."""

import json
import os
import sys
import tempfile
from pathlib import Path
from urllib.parse import quote

# Other ways to give the options that we set.
ALIASES = {
    "--ServerApp.ip": "--ip",
    "--notebook-dir": "--ServerApp.root_dir",
    "--ServerApp.default_url": "--LabApp.default_url",
}


def serve(folder: Path, first_lesson: str, options: list[str]) -> None:
    """Serve `folder` on the loopback address, with a token, until the user stops it."""
    from ipykernel.kernelspec import get_kernel_dict
    from jupyterlab.labapp import LabApp

    defaults = {
        "--ip": "127.0.0.1",
        "--ServerApp.root_dir": str(folder),
        # It saves the stills. Installing relmeta turns it on, but a checkout may not be installed.
        "--ServerApp.jpserver_extensions": "relmeta._server=True",
        # An upload is one message, and the usual limit of 10 MB would drop the connection.
        "--ServerApp.tornado_settings": '{"websocket_max_message_size": 200000000}',
        "--LabApp.default_url": f"/lab/tree/{quote(first_lesson)}",
    }
    given = {option.partition("=")[0] for option in options}
    given |= {ALIASES.get(name, name) for name in given}
    arguments = [f"{name}={value}" for name, value in defaults.items() if name not in given]
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in given:
        arguments.append("--allow-root")  # as in a container; Jupyter would refuse to start

    # A "python3" kernel that the user installed earlier would point at another interpreter,
    # one without relmeta. Putting ours first on Jupyter's path prevents that.
    with tempfile.TemporaryDirectory(prefix="relmeta-") as kernels:
        spec = Path(kernels, "kernels", "python3", "kernel.json")
        spec.parent.mkdir(parents=True)
        kernel = get_kernel_dict()
        kernel["argv"][0] = sys.executable
        spec.write_text(json.dumps(kernel))
        paths = kernels, os.environ.get("JUPYTER_PATH", "")
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))
        LabApp.launch_instance([*arguments, *options])
