"""Read what a release saved, and compare today's output with it."""

import json
from pathlib import Path


def saved(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def trimmed(now, then, values=True):
    """Today's JSON without the keys that are new; with `values=False`, only its keys."""
    if isinstance(then, dict):
        return {key: trimmed(now[key], then[key], values) for key in then}
    if isinstance(then, list) and then and isinstance(then[0], dict):
        return [trimmed(*pair, values) for pair in zip(now, then, strict=True)]
    return now if values else then
