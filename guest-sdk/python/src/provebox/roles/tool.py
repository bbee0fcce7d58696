"""A tool: a module with a function `main`, whose parameters are the tool's keys."""

import os
from collections.abc import Callable
from functools import cache
from inspect import Parameter, Signature, signature
from types import ModuleType, NoneType, UnionType
from typing import Any, Union, get_args, get_origin

from componentize_py_types import Err
from provebox_wit import exports
from provebox_wit.imports import data, places

from ..errors import ArgumentError, ToolError, UnknownKeyError, to_call_error
from ..hub import Closed, flush
from ..tests import take_declared
from ..values import decode, encode

# The annotations that are checked, each with its name and the types that it accepts.
_KINDS: dict[object, tuple[str, set[type]]] = {
    bool: ("true or false", {bool}),
    int: ("an integer", {int}),
    float: ("a number", {int, float}),
    str: ("a string", {str}),
    list: ("a list", {list}),
    dict: ("a table", {dict}),
    NoneType: ("nothing", {NoneType}),
}


def export(module: ModuleType) -> type[exports.ToolApi]:
    main = main_of(module)
    return api(lambda: main)


def main_of(module: ModuleType) -> Callable[..., object]:
    if take_declared():
        raise TypeError("a tool cannot have functions marked with `@test`")
    main: Callable[..., object] | None = getattr(module, "main", None)
    if main is None:
        raise TypeError("a tool defines a function `main`")
    return main


def api(main: Callable[[], Callable[..., object]]) -> type[exports.ToolApi]:
    """`main` gives the tool's function, which the engine has only once it runs."""
    declared = cache(lambda: signature(main(), eval_str=True))

    class ToolApi(exports.ToolApi):
        def call(self, args: list[data.Node]) -> list[data.Node]:
            try:
                os.chdir(places.scratch())
                return encode(main()(**_arguments(declared(), args)))
            except Closed:
                return encode(None)
            except BaseException as error:
                raise Err(to_call_error(error)) from None
            finally:
                flush()

        def check(self, args: list[data.Node]) -> str | None:
            try:
                _arguments(declared(), args)
            except (ArgumentError, ToolError) as error:
                raise Err(to_call_error(error)) from None
            return None

    return ToolApi


def _arguments(declared: Signature, nodes: list[data.Node]) -> dict[str, Any]:
    args = decode(nodes)
    if not isinstance(args, dict):
        raise ToolError("the arguments must be a table")
    parameters = declared.parameters.items()
    named = {key: each for key, each in parameters if each.kind is not Parameter.VAR_KEYWORD}
    takes_any_key = len(named) < len(parameters)
    for key in args:
        if key not in named and not takes_any_key:
            raise UnknownKeyError(key, list(named))
    for key, parameter in named.items():
        kinds = _kinds(parameter.annotation)
        if key not in args and parameter.default is Parameter.empty:
            raise ArgumentError(key, "is missing")
        if key in args and kinds and not any(type(args[key]) in types for _, types in kinds):
            raise ArgumentError(key, "must be " + " or ".join(name for name, _ in kinds))
    return args


def _kinds(annotation: object) -> list[tuple[str, set[type]]]:
    """What an annotation such as `int | None` accepts; nothing if any part of it is not checked."""
    is_union = get_origin(annotation) in (Union, UnionType)
    parts = get_args(annotation) if is_union else (annotation,)
    kinds = [_KINDS.get(getattr(part, "__origin__", part)) for part in parts]
    return [kind for kind in kinds if kind] if all(kinds) else []
