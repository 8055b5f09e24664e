"""The files of the page, by name. Their types are stated here because Windows may call a script plain text."""

from pathlib import Path

_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}

STATIC_FILES = {
    path.name: (path, _MEDIA_TYPES[path.suffix])
    for path in (Path(__file__).parent / "static").iterdir()
    if path.suffix in _MEDIA_TYPES
}
