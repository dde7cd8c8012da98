"""Panels for the reader's own files: upload or paste, check, solve, download."""

import base64
import contextlib
import re
from functools import partial
from html import escape
from typing import Any

import ipywidgets as widgets

from ..._common import bundled, html_block, require
from ...data import MEANINGS, ROLES, Doubt, Reading, merged, preview, read_with_advice, respelled
from ...inference import compare, fit
from ...models import FAMILIES
from ...redundancy import allocate, read_parts_with_advice, read_problem
from ...report import Report
from .._controls import LABELLED, Controls, button, menu, row, slider
from .._panel import Panel, paragraph, settings_of

DETECT, BEST, UNUSED = "(detect)", "best by AIC", "(not used)"
DECIMALS = {DETECT: DETECT, "point: 2,950 is 2950": ".", "comma: 2,950 is 2.95": ","}
OF_PARTS = "mission_time", "parts_are", "decimal", "sheet"  # shown once a list needs them


class _FilePanel(Panel):
    """Takes a file or pasted text, and shows a result with its code and its report."""

    def __init__(self, question: str, example: Any, controls: Controls) -> None:
        super().__init__(question)
        self.question.value = paragraph(f"<b>{escape(question)}</b>")
        self.example, self.controls = example, controls
        self.upload = widgets.FileUpload(description="Upload a file", layout={"width": "auto"})
        self.pasted = widgets.Textarea(
            placeholder="or paste here, and press Run", rows=3, layout={"flex": "1"}
        )
        self.preview = widgets.HBox(layout={"overflow": "auto"})
        self.readings = widgets.VBox()  # a button for each way to read the table
        self.download, self.result = widgets.HTML(), widgets.HTML()
        self.result.add_class("jp-RenderedHTMLCommon")
        self.report = self.code = ""
        self._offered: list[Reading] = []
        self._shown: Report | None = None
        self._file: tuple[str, bytes] | None = None
        self._defaults = {control: control.value for control in controls.values()}
        self.upload.observe(self._uploaded, "value")
        self.pasted.observe(self._typed, "value")
        for control in controls.values():
            control.observe(self._changed, "value")
        run = button("Run", self.run, button_style="primary")
        source = row(self.upload, self.pasted, run, button("Reset", self.reset, icon="undo"))
        below = self.status, self.readings, self.download, self.result
        self.widget.children = [
            self.question,
            source,
            self.preview,
            row(*controls.values()),
            *below,
        ]
        self.run()

    def _solve(self, name: str, source: Any) -> tuple[Report, list[str]]:
        """Return the report, and the Python that repeats it."""
        raise NotImplementedError

    def _options(self) -> dict[str, Any]:
        """Return what the controls say about how to read the table."""
        raise NotImplementedError

    def _set_options(self, options: dict[str, Any]) -> None:
        """Make the controls say that."""
        for key in self._options().keys() & self.controls.keys():
            self.controls[key].value = self._defaults[self.controls[key]]
        for key, value in options.items():
            is_text = isinstance(self.controls[key], widgets.Text)
            self.controls[key].value = str(value) if is_text else value

    def _show_readings(self, doubt: Doubt) -> str:
        """Give each reading a button, and return the words that go with the buttons."""
        before, lines = self._options(), []
        for reading in doubt.rivals:
            choose = button("Read it so", partial(self._choose, before, reading))
            choose.layout.flex, choose.tooltip = "0 0 auto", reading.words
            label = widgets.HTML(paragraph(escape(reading.words)))
            lines.append(widgets.HBox([choose, label], layout={"flex": "0 0 auto"}))
        self.readings.layout.max_height = None
        self.readings.children, self._offered = lines, doubt.rivals
        return f"{doubt} Choose a reading with “Read it so”." if lines else str(doubt)

    def _choose(self, before: dict[str, Any], reading: Reading) -> None:
        """Take a reading. The buttons stay, so that another is one click away too."""
        lines, offered = self.readings.children, self._offered
        with self.holding():
            self._set_options(merged(before, reading.options))
        self.run()
        self.readings.children, self._offered = lines, offered
        self.readings.layout.max_height = "12em"  # or a long list would hide the report
        for line, each in zip(lines, offered, strict=True):
            line.children[0].button_style = "primary" if each is reading else ""

    def _in_controls(self, message: str) -> str:
        """Name the panel's controls where a message names options, and show those controls."""

        def control(name: str, value: str) -> str:
            if name in ROLES and name != "until":
                return f"its menu to {UNUSED}" if value == "False" else f"the role “{name}”"
            self.controls[name].layout.display = None
            return f"“{name}” to {value}" if value else f"“{name}”"

        return respelled(message, [*ROLES, *self.controls], control)

    def run(self) -> None:
        name, source = self._file or (getattr(self.example, "name", "my_table"), self.example)
        if not self._file and self.pasted.value.strip():
            name, source = "pasted.csv", self.pasted.value + "\n"
        self.download.value = self.result.value = self.report = self.code = ""
        self._shown, self.readings.children = None, []
        self.say(f"Working on {name}…")
        with self.showing_errors(), self.holding():
            try:
                self._shown, lines = self._solve(name, source)
            except ValueError as error:
                raise ValueError(self._in_controls(str(error))) from None
            self.report, self.code = self._shown.page(), "\n".join(["import relmeta as rm", *lines])
            link = f"data:text/html;base64,{base64.b64encode(self.report.encode()).decode()}"
            style = "color: var(--jp-content-link-color); font-weight: bold"
            self.download.value = (
                f'<a download="report.html" style="{style}" href="{link}">Download the report</a>'
            )
            folded = {
                "The tables": self._shown.tables_html(),
                "The same in Python": html_block(f"<pre>{escape(self.code)}</pre>"),
            }
            self.result.value = paragraph(self._shown.conclusion_html()) + "".join(
                f"<details><summary>{title}</summary>{body}</details>"
                for title, body in folded.items()
            )
            shown = f"the example, {name}" if source is self.example else name
            self.say(f"Showing {shown}.")

        self.remember()

    def caption(self) -> str:
        shown = {key: c for key, c in self.controls.items() if c.value != self._defaults[c]}
        conclusion = self._shown.conclusion if self._shown else {}
        sentences = html_block(
            escape(" ".join(line for lines in conclusion.values() for line in lines))
        )
        code = html_block(f"<pre>{escape(self.code)}</pre>")
        return self.status.value + settings_of(shown) + sentences + code

    def reset(self) -> None:
        self._file, self.pasted.value = None, ""
        self._clear_options()
        self.run()

    def picture(self) -> bytes:
        return self._shown.picture if self._shown else b""

    def _clear_options(self) -> None:
        with self.holding():
            for control, value in self._defaults.items():
                control.value = value

    def _changed(self, change: Any) -> None:
        if not self.held:
            self.run()

    def _typed(self, change: Any) -> None:
        # Whichever of the file and the text came last is the one that is meant.
        if change.new and (self._file or change.new.split("\n")[0] != change.old.split("\n")[0]):
            self._file = None
            self._clear_options()

    def _uploaded(self, change: Any) -> None:
        if change.new:
            self._file = change.new[0]["name"], bytes(change.new[0]["content"])
            self.upload.value = ()  # so that the same file, once corrected, can be sent again
            self._clear_options()
            self.run()


class _DataPanel(_FilePanel):
    def __init__(self, *arguments: Any) -> None:
        self.roles: list[widgets.Dropdown] = []  # one for each column
        self.codes = row()  # a menu for each status that has been given a meaning
        # The reader's own choices: a column for each role, or False; `ignore`; and `codes`.
        self._chosen: dict[str, Any] = {}
        super().__init__(*arguments)
        children = list(self.widget.children)
        children.insert(children.index(self.status), self.codes)
        self.widget.children = children

    def _clear_options(self) -> None:
        self._chosen = {}
        super()._clear_options()

    def _options(self) -> dict[str, Any]:
        values = {key: self.controls[key].value for key in self.controls.keys() - {"model", "more"}}
        options = {key: value for key, value in sorted(values.items()) if value not in ("", DETECT)}
        options |= {role: False for role in ROLES if options.get(role) == "none"}
        return options | self._chosen

    def _set_options(self, options: dict[str, Any]) -> None:
        by_menu = {*ROLES, "ignore", "codes"} - {"until"}
        super()._set_options({key: options[key] for key in options.keys() - by_menu})
        self._chosen = {key: value for key, value in options.items() if key in by_menu}

    def _solve(self, name: str, source: Any) -> tuple[Report, list[str]]:
        options, self.preview.children = self._options(), []
        with contextlib.suppress(Doubt):  # reading it asks the same, with its answers
            self._show_columns(source, options)
        self._show_controls(options)
        data = read_with_advice(source, options, self._show_readings)
        comparison = compare(data)
        model = self.controls["model"].value
        model = comparison.index[0] if model == BEST else model
        arguments = "".join(f", {key}={value!r}" for key, value in options.items())
        lines = [
            f"data = rm.read_data({name!r}{arguments})",
            "print(rm.compare(data))",
            f"fit = rm.fit(data, {model!r})",
            "print(fit, fit.intervals(kind='profile'), sep='\\n')",
            "fit.plot()",
        ]
        report = Report.of_fit(fit(data, model), comparison)
        for sentences in report.conclusion.values():
            sentences[:] = map(self._in_controls, sentences)
        return report, lines

    def _show_controls(self, options: dict[str, Any]) -> None:
        """Show the controls that are in use, or that a role brings."""
        roles = {chooser.value for chooser in self.roles}
        brought = {"failure_mode": "mode", "group_value": "group", "times_are": "total"}
        wanted = {"model", "more", *options} - (set(ROLES) - {"until"})
        for key, control in self.controls.items():
            shown = key in wanted or brought.get(key) in roles or self.controls["more"].value
            control.layout.display = None if shown else "none"
        menus = []
        for code, meaning in options.get("codes", {}).items():
            chooser = widgets.Dropdown(options=MEANINGS, value=meaning, **LABELLED)
            chooser.description = f"{code[:14]!r} means"
            chooser.observe(lambda change, code=code: self._recode(code, change.new), "value")
            menus.append(chooser)
        self.codes.children = menus

    def _recode(self, code: str, meaning: str) -> None:
        self._chosen = merged(self._chosen, {"codes": {code: meaning}})
        self.run()

    def _show_columns(self, source: Any, options: dict[str, Any]) -> None:
        table, self.roles, cards = preview(source, **options), [], []
        for i, role in enumerate(table.attrs["roles"][:40]):
            names = i + 1, table.columns[i]  # an option may use either
            detected = UNUSED if set(names) & set(options.get("ignore", ())) else "(no role)"
            chooser = widgets.Dropdown(
                options=list(dict.fromkeys([detected, UNUSED, *ROLES])),
                value=role or detected,
                tooltip=f"The role of {table.columns[i]}",
                layout={"width": "120px"},
            )
            chooser.observe(
                lambda change, names=names: self._assign(names, change.old, change.new), "value"
            )
            cells = [f"{c:.15g}" if isinstance(c, float) else c[:18] for c in table.iloc[:, i]]
            text = "<br>".join([f"<b>{escape(table.columns[i][:18])}</b>", *map(escape, cells)])
            values = widgets.HTML(html_block(f'<div style="line-height:1.4">{text}</div>'))
            self.roles.append(chooser)
            cards.append(widgets.VBox([chooser, values], layout={"flex": "0 0 auto"}))
        self.preview.children = cards

    def _assign(self, names: tuple[int, str], old: str, new: str) -> None:
        """Move a column from one role to another."""
        (position, header), options = names, self._options()
        ignored = [name for name in options.pop("ignore", ()) if name not in names]
        options.pop(old, None)
        if old in ROLES and old not in ("time", "until"):
            options[old] = False  # or it would be detected again
        if old == "status":
            options.pop("codes", None)
        if new in ROLES:
            options[new] = header if new == "until" else position
        else:
            ignored.append(position)
        with self.holding():
            self._set_options(options | ({"ignore": ignored} if ignored else {}))
        self.run()


class _SystemPanel(_FilePanel):
    def _options(self) -> dict[str, Any]:
        values = {key: self.controls[key].value for key in OF_PARTS}
        options = {key: value for key, value in values.items() if value not in ("", DETECT)}
        if time := options.get("mission_time"):
            require(re.fullmatch(r"\d*\.?\d+(e\d+)?", time), "Give the mission time as a number.")
            options["mission_time"] = float(time)
        return options

    def _solve(self, name: str, source: Any) -> tuple[Report, list[str]]:
        seconds, target = self.controls["time_limit"].value, self.controls["target"].value
        is_toml = name.endswith(".toml") or (isinstance(source, str) and "paths" in source)
        for key in "limits", "paths":
            self.controls[key].layout.display = "none" if is_toml else None
        options = self._options()
        for key in OF_PARTS:
            self.controls[key].layout.display = None if key in options else "none"
        problem: Any
        if is_toml:
            problem, reading = read_problem(source), f"rm.read_problem({name!r})"
        else:
            pairs = re.findall(r"([^,=]+)=\s*([\d.]+)", self.controls["limits"].value)
            stated = self.controls["limits"].value.count("=")
            require(len(pairs) == stated > 0, "Give the limits as: cost=130, weight=191")
            limits = {resource.strip(): float(amount) for resource, amount in pairs}
            paths = [
                [n.strip() for n in path.split(",")]
                for path in self.controls["paths"].value.split(";")
                if path.strip()
            ]
            given = {"limits": limits, "paths": paths or None, "name": name} | options
            problem = read_parts_with_advice(source, given, self._show_readings)
            more = "".join(f", {key}={value!r}" for key, value in options.items())
            reading = f"rm.read_parts({name!r}, {limits}, {paths or None}{more})"
        require(
            re.fullmatch(r"(0?\.\d+)?", target), "Give the target as a reliability, such as 0.98."
        )
        design = allocate(
            problem, target=float(target) if target else None, time_limit=seconds, progress=False
        )
        lines = [
            f"problem = {reading}",
            f"design = rm.allocate(problem, target={target or None}, time_limit={seconds})",
            "print(design)",
            "design.plot()",
        ]
        return Report.of_design(design, seconds / 3 if design.proved else 0), lines


def _text(label: str, hint: str) -> widgets.Text:
    return widgets.Text(description=label, placeholder=hint, continuous_update=False, **LABELLED)


def your_data(example: Any = None) -> _FilePanel:
    """Upload or paste failure data, correct how it is read, and get a report.

    `example` is any source that `read_data` takes, shown until a file is given.
    """
    controls = {
        "model": menu("model", [BEST, *FAMILIES]),
        # The menus over the columns set these; a program may set them too.
        **{
            role: _text(role, "header, position, or none")
            for role in ("time", "status", "count", "system")
        },
        "more": widgets.Checkbox(description="show every option"),
        "kind": menu("kind", [DETECT, "lifetimes", "events"]),
        "censored_value": _text("censored_value", "the status that means censored"),
        "failure_mode": _text("failure_mode", "one mode, or blank for any"),
        "group_value": _text("group_value", "the group to keep"),
        "times_are": menu("times_are", [DETECT, "ages", "gaps", "inspections"]),
        "dayfirst": menu("dayfirst", {DETECT: DETECT, "day first": True, "month first": False}),
        "since": _text("since", "when watching began, as 2024-01-01"),
        "until": _text("until", "when it ended, as 2024-12-31"),
        "decimal": menu("decimal", DECIMALS),
        "delimiter": menu("delimiter", [DETECT, ",", ";", "tab", "space", "none"]),
        "encoding": _text("encoding", "such as cp1250"),
        "sheet": _text("sheet", "for a workbook"),
    }
    question = "How long do your units last, and how sure is that?"
    return _DataPanel(
        question, bundled("data") / "generator_fans.csv" if example is None else example, controls
    )


def your_system() -> _FilePanel:
    """Upload or paste a list of parts, or a problem in TOML, and get the best design."""
    controls = {
        "limits": _text("limits", "cost=130, weight=191"),
        "paths": _text("paths", "A, B; C, D (blank for a series)"),
        "target": _text("target", "0.98, to find the least cost"),
        "mission_time": _text("mission_time", "in the unit of the MTBF; hours for FIT"),
        "parts_are": menu("parts_are", [DETECT, "alternatives", "needed"]),
        "decimal": menu("decimal", DECIMALS),
        "sheet": _text("sheet", "for a workbook"),
        "time_limit": slider("time limit (s)", 15, 1, 120),
    }
    controls["limits"].value = "cost=130, weight=191"
    controls["time_limit"].continuous_update = False
    return _SystemPanel(
        "Which of your limits holds reliability back most?", bundled("data") / "fyffe.csv", controls
    )
