"""Lets commands share a group of options, written once as a dataclass."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter, and hand the command the filled dataclass.

    Groups that have a field of the same name share that option.
    """
    parameters = inspect.signature(command).parameters
    groups: dict[str, Any] = {n: p.annotation for n, p in parameters.items() if dataclasses.is_dataclass(p.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat: dict[str, inspect.Parameter] = {}
    for name, parameter in parameters.items():
        for member in members.get(name, {name: parameter}).values():
            flat.setdefault(member.name, member.replace(kind=inspect.Parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def run(**values: Any) -> None:
        filled = {name: group(**{field: values[field] for field in members[name]}) for name, group in groups.items()}
        command(**{name: (filled if name in groups else values)[name] for name in parameters})

    run.__signature__ = inspect.Signature(list(flat.values()))  # type: ignore[attr-defined]
    run.__annotations__ = {name: parameter.annotation for name, parameter in flat.items()}
    return run
