"""What a command tells the page that started it: a line of JSON on standard error for each event.

Every command imports this, so it stays light.
"""

import json
import os
from typing import NamedTuple

from absorb_cli.common.messages import Message, Part, Reference

# Set by the page for the commands that it runs. It is private to the two.
VARIABLE = "_ABSORB_EVENTS"


class RunStatus(NamedTuple):
    """What the command is doing; or the model that it is sampling, with counts of iterations."""

    text: str = ""
    done: int | None = None
    planned: int | None = None


# A text is a note, a warning or an error.
Event = RunStatus | str


def are_wanted() -> bool:
    return VARIABLE in os.environ


def encoded(event: Event) -> str:
    if isinstance(event, RunStatus):
        return json.dumps({"status": event})
    parts = [
        [part.text, part.reference and [part.reference.option, part.reference.value]]
        for part in Message(event).parts
    ]
    return json.dumps({"message": parts}, default=str)


def decoded(line: str) -> Event:
    """A line that is no event, such as a library's warning, is a message as it stands."""
    try:
        match json.loads(line):
            case {"status": [text, done, planned]}:
                return RunStatus(text, done, planned)
            case {"message": parts}:
                return Message(*(Part(text, ref and Reference(*ref)) for text, ref in parts))
    except (ValueError, TypeError):
        pass
    return line
