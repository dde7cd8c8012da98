"""Stills: what a saved notebook shows in place of a widget, which would be "model not found".

The server runs this as it saves, so it imports nothing heavy. It touches only outputs that
relmeta has marked.
"""

from typing import Any

Bundle = tuple[dict[str, Any], dict[str, Any]]  # an output's data and its metadata
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
MARK = "has_still"
LATEST = "latest_still"  # carried by an unseen output, which the kernel keeps up to date


def with_still(widget: Any, still: dict[str, Any]) -> Bundle:
    return widget._repr_mimebundle_() | still, {MARK: True}


def keep_only_stills(notebook: dict[str, Any]) -> None:
    """Replace each live view by its caption and its latest picture."""
    for cell in notebook.get("cells", []):
        outputs = cell.get("outputs", [])
        for before, output in zip([None, *outputs], outputs, strict=False):
            metadata = output.get("metadata", {})
            if metadata.get(MARK):
                output["data"].pop(WIDGET_VIEW, None)
            if before and (still := metadata.pop(LATEST, None)):
                before["data"].pop("image/png", None)
                before["data"]["text/html"] = still["caption"]
                if still["picture"]:
                    output["data"] = {"image/png": still["picture"]}
                    metadata["image/png"] = {"width": still["width"]}


def before_save(model: dict[str, Any], **_: Any) -> None:
    """Jupyter's pre-save hook."""
    if model.get("type") == "notebook":
        keep_only_stills(model["content"])
