"""Lesson 08: upload or paste, check, solve, download."""

import base64
import re
from html import escape
from typing import Any

import ipywidgets as widgets

from ..._common import bundled, html_block, html_table
from ...data import read_data
from ...inference import compare, fit
from ...models import FAMILIES
from ...redundancy import allocate, read_problem
from ...report import _design_html, _fit_html, _page
from .._explorer import LABELLED, Controls, Panel, button, menu, row, slider

DETECT, BEST = "(detect)", "best by AIC"


class _FilePanel(Panel):
    """Takes a file or pasted text, and shows a result with its code and its report."""

    def __init__(self, question: str, example: str, controls: Controls) -> None:
        super().__init__(question)
        self.example, self.controls = bundled("data") / example, controls
        self.upload = widgets.FileUpload(description="Upload a file", layout={"width": "auto"})
        self.pasted = widgets.Textarea(
            description="or paste here", rows=4, **LABELLED | {"layout": {"width": "780px"}}
        )
        self.download, self.result = widgets.HTML(), widgets.HTML()
        self.result.add_class("jp-RenderedHTMLCommon")
        self.report = self.code = ""
        self._file: tuple[str, bytes] | None = None
        self._defaults = {control: control.value for control in controls.values()}
        self.upload.observe(self._uploaded, "value")
        self.pasted.observe(self._typed, "value")
        actions = (
            button("Run", self.run, button_style="primary"),
            button("Reset", self.reset, icon="undo"),
        )
        self.widget.children = [
            self.question,
            self.upload,
            self.pasted,
            row(*controls.values()),
            row(*actions),
            self.status,
            self.download,
            self.result,
        ]
        self.run()

    def _solve(self, name: str, source: Any) -> tuple[str, str, list[str]]:
        """Return the report's title, its body, and the Python that repeats it."""
        raise NotImplementedError

    def run(self) -> None:
        name, source = self._file or (self.example.name, self.example)
        if not self._file and self.pasted.value.strip():
            name, source = f"pasted{self.example.suffix}", self.pasted.value + "\n"
        self.download.value = self.result.value = self.report = self.code = ""
        self.say(f"Working on {name}…")
        with self.showing_errors():
            title, body, lines = self._solve(name, source)
            self.report, self.code = _page(title, body), "\n".join(["import relmeta as rm", *lines])
            link = f"data:text/html;base64,{base64.b64encode(self.report.encode()).decode()}"
            style = "color: var(--jp-content-link-color); font-weight: bold"
            self.download.value = (
                f'<a download="report.html" style="{style}" href="{link}">Download the report</a>'
            )
            code = (
                "<h3>The same in Python, with the file beside your "
                f"notebook</h3><pre>{escape(self.code)}</pre>"
            )
            self.result.value += body + html_block(code)
            self.say(
                f"Showing the bundled example, {name}."
                if source is self.example
                else f"Showing {name}."
            )

    def reset(self) -> None:
        self._file, self.pasted.value = None, ""
        for control, value in self._defaults.items():
            control.value = value
        self.run()

    def picture(self) -> bytes:
        found = re.search(r'data:image/png;base64,([^"]+)', self.report)
        return base64.b64decode(found[1]) if found else b""

    def _typed(self, change: Any) -> None:
        if change.new:  # whichever of the file and the text came last is the one that is meant
            self._file = None

    def _uploaded(self, change: Any) -> None:
        if change.new:
            self._file = change.new[0]["name"], bytes(change.new[0]["content"])
            self.upload.value = ()  # so that the same file, once corrected, can be sent again
            self.run()


class _DataPanel(_FilePanel):
    def _solve(self, name: str, source: Any) -> tuple[str, str, list[str]]:
        options = {key: control.value.strip() for key, control in self.controls.items()}
        model = options.pop("model")
        options = {key: value for key, value in options.items() if value not in ("", DETECT)}
        options |= {
            key: False for key in ("status", "count", "system") if options.get(key) == "none"
        }
        data = read_data(source, **options)
        rows = html_table(data.to_frame(), max_rows=6)
        self.result.value = html_block(f"<h3>What was read</h3><p>{escape(str(data))}</p>{rows}")
        comparison = compare(data)
        model = comparison.index[0] if model == BEST else model
        arguments = "".join(f", {key}={value!r}" for key, value in options.items())
        lines = [
            f"data = rm.read_data({name!r}{arguments})",
            "print(rm.compare(data))",
            f"fit = rm.fit(data, {model!r})",
            "print(fit, fit.intervals(kind='profile'), sep='\\n')",
            "fit.plot()",
        ]
        return f"Failure analysis: {name}", _fit_html(fit(data, model), comparison), lines


class _SystemPanel(_FilePanel):
    def _solve(self, name: str, source: Any) -> tuple[str, str, list[str]]:
        seconds = self.controls["time_limit"].value
        design = allocate(read_problem(source), time_limit=seconds)
        lines = [
            f"problem = rm.read_problem({name!r})",
            f"design = rm.allocate(problem, time_limit={seconds})",
            "print(design, design.shadow_prices(), sep='\\n')",
            "design.plot()",
        ]
        body = design.problem._repr_html_() + _design_html(design, seconds / 3)
        return f"Redundancy allocation: {design.problem.name}", body, lines


def your_data() -> _FilePanel:
    """Upload or paste failure data, correct how it is read, and get a report."""

    def text(label: str, hint: str) -> widgets.Text:
        return widgets.Text(description=label, placeholder=hint, **LABELLED)

    controls = {
        "model": menu("model", [BEST, *FAMILIES]),
        "kind": menu("kind", [DETECT, "lifetimes", "events"]),
        "time": text("time", "header, or position from 1"),
        **{role: text(role, "header, position, or none") for role in ("status", "count", "system")},
        "censored_value": text("censored_value", "the status that means censored"),
        "times_are": menu("times_are", [DETECT, "ages", "gaps"]),
        "decimal": menu("decimal", {DETECT: DETECT, "point": ".", "comma": ","}),
        "delimiter": menu("delimiter", [DETECT, ",", ";", "tab", "space", "none"]),
        "encoding": text("encoding", "such as cp1250"),
        "sheet": text("sheet", "for a workbook"),
    }
    question = "How many of your units failed, and is their hazard rising or falling?"
    return _DataPanel(question, "generator_fans.csv", controls)


def your_system() -> _FilePanel:
    """Upload or paste a redundancy problem in TOML, and get the best design and a report."""
    controls = {"time_limit": slider("time limit (s)", 15, 1, 120)}
    return _SystemPanel(
        "Which of your three limits holds reliability back most?", "bridge.toml", controls
    )
