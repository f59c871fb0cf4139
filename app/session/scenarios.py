"""Scenarios: one file with a lab's whole state, and its table too."""

import base64
import json
from typing import NamedTuple

from app.features.reading import Upload
from models import InputError
from models.core.errors import shown
from models.tables.cells import MAX_BYTES, check_size

KIND, VERSION = "boombust-scenario", 1
MAX_LENGTH = MAX_BYTES * 4 // 3 + 500_000


class Scenario(NamedTuple):
    #: A link's query, which here may be of any length.
    query: dict[str, str]
    upload: Upload | None


def packed(upload: Upload) -> dict[str, str]:
    return {"name": upload.name, "base64": base64.b64encode(upload.data).decode()}


def unpacked(entry: dict[str, str]) -> Upload:
    check_size(len(entry["base64"].rstrip("=")) * 3 // 4)
    name = "".join(filter(str.isprintable, entry["name"]))[:200]
    return Upload(name or "table", base64.b64decode(entry["base64"], validate=True))


def write(scenario: Scenario) -> str:
    table = scenario.upload and packed(scenario.upload)
    whole = {"format": KIND, "version": VERSION, "settings": scenario.query, "table": table}
    return json.dumps(whole, indent=1, ensure_ascii=False) + "\n"


def check_length(size: int) -> None:
    if size > MAX_LENGTH:
        raise InputError(
            f"At {size / 1e6:.1f} MB this is larger than any scenario. Choose another."
        )


def read(data: bytes) -> Scenario:
    check_length(len(data))
    try:
        whole = json.loads(data)
        if whole["format"] != KIND:
            raise ValueError
        if whole["version"] != VERSION:
            raise InputError(
                f"This scenario has version {shown(whole['version'])}, and this Boombust reads "
                f"version {VERSION}. Update Boombust."
            )
        settings, table = whole["settings"], whole["table"]
        if not all(isinstance(text, str) for text in settings.values()):
            raise ValueError
        return Scenario(settings, table and unpacked(table))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            "This is not a Boombust scenario, or it is damaged. Choose a file that was made "
            "with Save scenario."
        ) from None
