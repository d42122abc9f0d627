"""docs/reference/commands.md. `make format` writes it from the command's parser."""

import argparse
from pathlib import Path

from sitecover.cli.arguments import parser

PAGE = Path(__file__).parents[3] / "docs" / "reference" / "commands.md"


def listed(actions):
    lines = []
    for action in actions:
        value = "" if action.nargs == 0 else action.metavar or "|".join(action.choices or [action.dest.upper()])
        name = " ".join(filter(None, [*action.option_strings, value]))
        lines.append(f"- `{name}`: {action.help}")
    return [*lines, ""]


def command_page():
    """A group of options that several commands share is listed once."""
    commands = parser()._subparsers._group_actions[0]
    lines, shared = ["# Commands", "", "`sitecover COMMAND --help` says the same.", ""], {}
    for about in commands._choices_actions:
        own, groups = [], []
        for group in commands.choices[about.dest]._action_groups:
            actions = [one for one in group._group_actions if one.help != argparse.SUPPRESS and one.dest != "help"]
            if group.title in ("positional arguments", "options"):
                own += actions
            else:
                shared[group.title] = actions
                groups.append(f"[{group.title}](#{group.title.replace(',', '').replace(' ', '-')})")
        also = f" Further options: {', '.join(groups)}." * bool(groups)
        lines += [
            f"## sitecover {about.dest}",
            "",
            f"{about.help[0].upper()}{about.help[1:]}.{also}",
            "",
            *listed(own),
        ]
    for title, actions in shared.items():
        lines += [f"## {title.capitalize()}", "", *listed(actions)]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(command_page())
