"""Writes the docs' table of actions from the registry."""

from itertools import groupby

from apps.ckan_api.protocol.registry import Action, all_actions

OPENING = """\
# CKAN actions

`dataverse-py ckan-reference` writes this page from the code. [CKAN](ckan.md) says how to call the actions, and
`help_show` describes each one's inputs. Required inputs are bold, and GET works where it says so.
"""


def reference_page() -> str:
    sections = [OPENING]
    for topic, actions in groupby(
        sorted(all_actions().values(), key=lambda action: action.topic), lambda one: one.topic
    ):
        heading = f"## {topic.replace('_', ' ').capitalize()}\n\n| Action | Does | Inputs |\n|---|---|---|\n"
        sections.append(heading + "".join(map(_row, actions)))
    return "\n".join(sections)


def _row(action: Action) -> str:
    inputs = ", ".join(f"**{name}**" if one.required else name for name, one in action.inputs.items())
    does = " ".join(action.description.split()).replace("|", "\\|")
    return f"| `{action.name}`{' (GET)' if action.reads else ''} | {does} | {inputs} |\n"
