"""Typer's own words, in help and about a wrong command line, in the operator's language."""

import difflib
import re
from collections.abc import Sequence
from typing import Any

import typer
import typer.main

from methods.inputs import brief
from methods.messages import InputError, Message, refuse
from station.i18n import _

#: Typer exports only this error's child.
_USAGE_ERROR: Any = typer.BadParameter.__mro__[1]


class _Context(typer.Context):
    def get_help(self) -> str:
        text = super().get_help()
        for english, own in {
            "Usage:": _("Usage:"),
            "\nArguments:": "\n" + _("Arguments:"),
            "\nOptions:": "\n" + _("Options:"),
            "\nCommands:": "\n" + _("Commands:"),
            "Show this message and exit.": _("Show this help."),
            "[required]": _("[required]"),
            "[default:": _("[default:"),
        }.items():
            text = text.replace(english, own)
        return text


def run(app: typer.Typer, arguments: Sequence[str]) -> int:
    """The command's exit status. A wrong command line is an `InputError`, like any other refused input."""
    commands: list[Any] = [typer.main.get_command(app)]
    for command in commands:
        command.context_class = _Context
        commands.extend(getattr(command, "commands", {}).values())
    try:
        return int(commands[0].main(arguments, prog_name="areolab", standalone_mode=False) or 0)
    except typer.Abort:
        raise KeyboardInterrupt from None
    except _USAGE_ERROR as error:
        if type(error).__name__ == "NoArgsIsHelpError":
            error.show()
            return 2
        raise _refusal(error) from None


def _refusal(error: Any) -> InputError:
    field, cause = _cause(error)
    command = error.ctx.command_path if error.ctx else "areolab"
    return refuse(brief(field), Message("{cause}. See `{command} --help`", cause=cause, command=command))


def _cause(error: Any) -> tuple[str, Message | str]:
    """What is wrong, and with which word. Typer's own sentence serves for anything unforeseen."""
    english = error.format_message().rstrip(".")
    if parameter := getattr(error, "param", None):
        missing = hasattr(error, "param_type")
        return parameter.opts[0], Message("is missing") if missing else _wrong_value(error) or english
    if hasattr(error, "possibilities"):
        return error.option_name, _or_perhaps(
            Message("no such option"), error.option_name, error.possibilities
        )
    if hasattr(error, "option_name"):
        return error.option_name, Message("needs a value") if "requires" in english else Message(
            "takes no value"
        )
    if named := re.match("No such command '(.*?)'", english):
        return named[1], _or_perhaps(Message("no such command"), named[1], list(error.ctx.command.commands))
    if named := re.match(r"Got unexpected extra argument.* \((.*)\)", english):
        return named[1], Message("is one word too many; put text with spaces in quotes")
    return "", english


def _wrong_value(error: Any) -> Message | None:
    if not hasattr(error.__cause__, "errors"):
        return None
    fault = error.__cause__.errors()[0]
    value = brief(str(fault["input"]))
    if fault["type"] == "int_parsing":
        return Message("must be a whole number, not “{value}”", value=value)
    if fault["type"] == "float_parsing":
        return Message("must be a number, not “{value}”", value=value)
    if choices := error.message.partition(" is not one of ")[2]:
        return Message("“{value}” is not one of: {choices}", value=value, choices=re.sub("['.]", "", choices))
    return Message("“{value}” is not allowed", value=value)


def _or_perhaps(cause: Message, word: str, known: Sequence[str] | None) -> Message:
    near = difflib.get_close_matches(word, known or (), 1)
    return Message("{cause}; perhaps {word}", cause=cause, word=near[0]) if near else cause
