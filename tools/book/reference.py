"""Write the API reference: a page for each module that has an `__all__`, with an entry a name."""

import ast
import importlib
import inspect
import pkgutil
import re
import sys
import textwrap
from pathlib import Path
from types import ModuleType

import relmeta


def public_modules() -> list[ModuleType]:
    """Return them with each before its package, so that a name's entry is on its nearest page."""
    names = [found.name for found in pkgutil.walk_packages(relmeta.__path__, "relmeta.")]
    modules = [importlib.import_module(name) for name in names if "._" not in name]
    listed = [module for module in [relmeta, *modules] if hasattr(module, "__all__")]
    return sorted(listed, key=lambda module: -module.__name__.count("."))


def write_reference(sources: Path) -> list[str]:
    """Write the pages, and return their names."""
    folder, modules = sources / "reference", public_modules()
    folder.mkdir(parents=True)
    homes = {id(module): module.__name__ for module in modules}  # where each object's entry is
    for module in modules:
        title = module.__name__
        lines = [title, "=" * len(title), "", f".. automodule:: {title}", ""]
        for name in sorted(module.__all__, key=str.lower):
            value, full_name = getattr(module, name), f"{title}.{name}"
            home = homes.setdefault(id(value), full_name)
            if home != full_name:
                lines += [f".. py:data:: {name}", "", f"   The same as :py:obj:`{home}`.", ""]
            elif not inspect.ismodule(value) or value not in modules:  # those have pages
                lines += [*entry(name, value), ""]
        (folder / f"{title}.rst").write_text("\n".join(lines), "utf-8")
    return sorted(f"reference/{module.__name__}" for module in modules)


def entry(name: str, value: object) -> list[str]:
    if inspect.isclass(value) and value.__module__.startswith("relmeta"):
        foreign = [base.__name__ for base in value.__mro__ if "relmeta" not in base.__module__]
        inherited = f"   :inherited-members: {', '.join(foreign)}"
        # A result is made for the user, so its private arguments are not shown.
        is_result = any(each.startswith("_") for each in getattr(value, "__dataclass_fields__", ()))
        return [f".. autoclass:: {name}{'()' * is_result}", "   :members:", inherited]
    if inspect.isfunction(value):
        return [f".. autofunction:: {name}"]
    if inspect.ismodule(value):
        text = textwrap.indent(inspect.getdoc(value) or "", " " * 3)
        return [f".. py:data:: {name}", "", text]
    # A constant has no docstring, so show its definition.
    code = textwrap.indent(definition_of(value), " " * 6)
    return [f".. py:data:: {name}", "", "   .. code-block:: python", "", code]


def definition_of(value: object) -> str:
    """Return the source of the assignment that makes a constant, with the comments above it."""
    for module_name, module in sorted(sys.modules.items()):
        if not module_name.startswith("relmeta."):
            continue
        names = [name for name, each in vars(module).items() if each is value]
        if not names:
            continue
        source = inspect.getsource(module)
        for statement in ast.parse(source).body:
            if not isinstance(statement, ast.Assign | ast.AnnAssign):
                continue
            target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
            if set(names) & set(re.findall(r"\w+", ast.unparse(target))):
                lines, start = source.splitlines(), statement.lineno - 1
                while lines[start - 1].startswith("#"):
                    start -= 1
                return "\n".join(lines[start : statement.end_lineno])
    return repr(value)
