"""The hash by which instances, runs and definitions are recognised."""

import hashlib
import json


def digest(*parts: object) -> str:
    """Return the SHA-256 hash of some values, written as JSON with sorted keys."""
    text = json.dumps(parts, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()
