"""Links: `?v=1&lab=maps&model=Beddington&r=2`. One that the app writes holds the whole state."""

from collections.abc import Callable, Mapping
from urllib.parse import urlencode

from app.shell.fields import Typed
from app.shell.state import Settled, Values
from models import InputError
from models.core.errors import shown

VERSION = "1"
MAX_KEYS = 300


def write(lab: str, texts: Mapping[str, str]) -> str:
    """The query string for a state. A setting whose text is empty has nothing to hold."""
    return urlencode({"v": VERSION, "lab": lab} | {k: v for k, v in texts.items() if v}, safe=",:")


def read(
    resolve: Callable[[Values, Values], Settled], query: Mapping[str, str]
) -> tuple[Settled, list[str]]:
    """The state that a link asks for, and a notice for each key that could not be used."""
    notices = []
    if (version := query.get("v", VERSION)) != VERSION:
        notices.append(
            f"v = {shown(version)} is not a known link version, so it was read as {VERSION}."
        )
    # Bokeh adds keys of its own.
    wanted = {
        k: Typed(v)
        for k, v in query.items()
        if k not in ("v", "lab") and not k.startswith("bokeh-")
    }
    if len(wanted) > MAX_KEYS:
        return resolve({}, {}), [f"It has {len(wanted)} keys; at most {MAX_KEYS} are read."]
    try:
        return resolve({}, wanted), notices
    except InputError:
        pass
    state, accepted, refused = resolve({}, {}), dict[str, Typed](), dict[str, str]()
    # One key can make another valid, as `model` does for its parameters: go on until none does.
    while True:
        before = len(accepted)
        for key, text in wanted.items():
            if key not in state.fields:
                refused[key] = f"{shown(key)} is not a setting of this page."
            elif key not in accepted:
                try:
                    state = resolve({}, accepted | {key: text})
                    accepted[key] = text
                    refused.pop(key, None)
                except InputError as error:
                    refused[key] = (
                        str(error) if key in str(error) else f"{key} = {shown(str(text))}: {error}"
                    )
        if len(accepted) == before:
            return state, notices + list(refused.values())
