"""Changes typed equations on the user's behalf, and leaves the rest as it was written."""

import re
from collections.abc import Mapping

from models.core.errors import InputError, shown
from models.typed.system import parse


def with_ranges(
    text: str, ranges: Mapping[str, tuple[float, float]], continuous: bool = False
) -> str:
    """`text` with these variables' ranges set or replaced. A range widens to hold its start."""
    for name, (low, high) in ranges.items():
        system = parse(text, continuous)
        if name not in system.rules:
            raise InputError(
                f"{shown(name)} is not a variable. Those are: {', '.join(system.rules)}."
            )
        if name in system.starts and (start := system.starts[name].value) is not None:
            low, high = min(low, start), max(high, start)
        inside = f"{shown(float(low))}, {shown(float(high))}"
        if name in system.brackets:
            margins = [0, *(match.end() for match in re.finditer(r"\r\n?|\n", text))]
            opener, closer = (margins[t.line - 1] + t.column - 1 for t in system.brackets[name])
            closer -= len(r"\right") * text.endswith(r"\right", 0, closer)
            text = text[: opener + 1] + inside + text[closer:]
        else:
            index = "[0]" if name.endswith("_") else "(0)"  # N_(0) would be a subscript of N
            line = f"{name}{index} in [{inside}]"
            text += f"{line}\n" if text.endswith("\n") else f"\n{line}"
    return text
