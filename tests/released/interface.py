"""Describe what users rely on, as plain values that a later version can be compared with."""

import argparse
import ast
import inspect
import json
import pkgutil
import re

import numpy as np

import eldlib
from eldlib.cli import parser
from eldlib.paths import NOTEBOOKS, ROOT


def signature(function):
    """Such as "(case, seed=0, *, trial=0)". A default that is no plain value is written as Ellipsis."""
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        default = parameter.default
        if default is not parameter.empty and not isinstance(default, int | float | str | tuple | None):
            default = ...
        parameters.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(parameters))


def names_used(code):
    """The dotted names that a notebook's code takes from eldlib, such as eldlib.compendium.plots.convergence."""
    nodes = list(ast.walk(ast.parse(code)))
    imported = {"eldlib": "eldlib"}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("eldlib"):
            for name in node.names:
                imported[name.asname or name.name] = f"{node.module}.{name.name}"
    used = set(imported.values())
    for node in nodes:
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in imported:
            used.add(f"{imported[node.value.id]}.{node.attr}")
    return used


def public_names(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def signatures(names):
    """The signature of each name and of its methods. A module, a constant or a property has none."""
    found = {}
    for name in sorted(names):
        try:
            thing = pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            continue  # `losses` reports it
        is_error = inspect.isclass(thing) and issubclass(thing, BaseException)
        found[name] = {"signature": signature(thing)} if callable(thing) and not is_error else {}
        if inspect.isclass(thing) and not is_error:
            found |= signatures(f"{name}.{member}" for member in own_members(thing))
    return found


def own_members(cls):
    """What a class inherits from another library is that library's to change."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("eldlib")]
    return [name for name in public_names(cls) if any(name in vars(base) for base in ours)]


def plain(value):
    """An attribute of a result as JSON can hold it, with the attributes of any result inside it."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, float) and not np.isfinite(value):
        return str(value)
    if isinstance(value, int | float | str | None):
        return value
    if inspect.ismethod(value):
        return {"signature": signature(value)}
    if hasattr(value, "to_dict"):  # a DataFrame or a Series
        return plain(value.to_dict())
    if hasattr(value, "_asdict"):  # a named tuple
        return plain(value._asdict())
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return {name: plain(getattr(value, name)) for name in public_names(value)}


def commands():
    """Each command's arguments. A flag goes by its name, and a positional argument by its place."""
    subparsers = next(action for action in parser()._actions if isinstance(action, argparse._SubParsersAction))
    found = {}
    for name, command in {"": parser(), **subparsers.choices}.items():
        positional = [action for action in command._actions if not action.option_strings]
        arguments = {f"argument {place}": action for place, action in enumerate(positional, 1)}
        arguments |= {flag: action for action in command._actions for flag in action.option_strings}
        found[f"eldlib {name}".strip()] = {
            flag: {
                "required": action.required,
                "takes a value": action.nargs != 0,
                "choices": dict.fromkeys(action.choices or ()),
            }
            for flag, action in arguments.items()
        }
    return found


def make_names():
    """The Makefile's targets, and the variables that a user can set."""
    text = (ROOT / "Makefile").read_text("utf-8")
    return sorted({*re.findall(r"^([a-z]+):", text, re.M), *re.findall(r"^([A-Z]+) \?=", text, re.M)})


def code_cells(path):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def parameters(first_cell):
    return [line.targets[0].id for line in ast.parse(first_cell).body]


def notebook_parameters():
    return {path.stem: parameters(code_cells(path)[0]) for path in sorted(NOTEBOOKS.glob("*.ipynb"))}


def method_settings():
    """What `solve` takes as further keywords for each method, with the defaults."""
    case = eldlib.load_case("wood_3")
    return {method: eldlib.solve(case, method, agents=6, iterations=2).settings for method in eldlib.methods.METHODS}


def call_breaks(old, new):
    """Why a call that fitted the signature `old` might fail, or mean something else, under the signature `new`."""
    old_order, old_defaults, old_stars = parse_signature(old)
    new_order, new_defaults, new_stars = parse_signature(new)
    if new_order[: len(old_order)] != old_order:
        return "its positional arguments changed"
    if old_stars - new_stars:
        return "it takes no further arguments any more"
    for name, default in old_defaults.items():
        if name not in new_defaults:
            return f"{name} is gone"
        if default is not None and new_defaults[name] != default:
            return f"the default of {name} changed"
    for name, default in new_defaults.items():
        if default is None and name not in old_defaults:
            return f"{name} is new, and has no default"
    return None


def parse_signature(text):
    """The positional names in order; each name's default as code, or None; and which of * and ** it takes."""
    arguments = ast.parse(f"def function{text}: ...").body[0].args
    order = [argument.arg for argument in arguments.posonlyargs + arguments.args]
    keywords = [argument.arg for argument in arguments.kwonlyargs]
    defaults = [None] * (len(order) - len(arguments.defaults)) + arguments.defaults + arguments.kw_defaults
    as_code = [default and ast.unparse(default) for default in defaults]
    stars = {star for star in ("vararg", "kwarg") if getattr(arguments, star)}
    return order, dict(zip(order + keywords, as_code, strict=True)), stars


def losses(old, new, place="", values=True):
    """What the record `old` holds and `new` does not, in words. `new` may hold more."""
    if isinstance(old, dict) and isinstance(new, dict):
        if old.keys() == {"signature"} and "signature" in new:
            reason = call_breaks(old["signature"], new["signature"])
            return [f"{place}{old['signature']}: {reason}"] if reason else []
        pairs = [(key, item, new[key]) for key, item in old.items() if key in new]
        found = [f"{place}/{key} is gone" for key in old if key not in new]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = list(zip(range(len(old)), old, new, strict=True))
        found = []
    else:
        return [f"{place} was {old!r}, and is {new!r}"] if values and old != new else []
    for key, old_item, new_item in pairs:
        found += losses(old_item, new_item, f"{place}/{key}", values)
    return found
