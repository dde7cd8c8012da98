"""Stills: what a saved notebook shows in place of a widget, which would be "model not found"."""

from typing import Any

Bundle = tuple[dict[str, Any], dict[str, Any]]  # an output's data and its metadata
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
MARK = "has_still"


def with_still(widget: Any, still: dict[str, Any]) -> Bundle:
    return widget._repr_mimebundle_() | still, {MARK: True}


def keep_only_stills(notebook: dict[str, Any]) -> None:
    """Drop the live view of each output that has a still. Other widgets are left alone."""
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            if output.get("metadata", {}).get(MARK):
                output["data"].pop(WIDGET_VIEW, None)


def before_save(model: dict[str, Any], **_: Any) -> None:
    """Jupyter's pre-save hook."""
    if model.get("type") == "notebook":
        keep_only_stills(model["content"])
