"""The log: a JSON object a line, or plain text on a terminal."""

import json
import logging
import sys
import traceback
from datetime import UTC, datetime
from typing import Any

from ebix_flex.wording import printable

_FIELDS = ("message_id", "process_id", "party_id", "kind", "event", "state", "rule")


def _entry(record: logging.LogRecord) -> dict[str, Any]:
    time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    entry: dict[str, Any] = {
        "time": time,
        "level": record.levelname.lower(),
        "message": record.getMessage().strip(),
        "pid": record.process,
    }
    entry |= {name: value for name in _FIELDS if (value := getattr(record, name, None))}
    if record.exc_info and (error := record.exc_info[1]):
        # An exception's own text may quote a document, so only its type and its place are logged.
        frames = traceback.extract_tb(error.__traceback__)
        entry |= {
            "error": type(error).__name__,
            "stack": [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames],
        }
    return entry


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(_entry(record))


class _Text(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = _entry(record)
        line = f"{entry['time']} {entry['level']:<7} {printable(entry['message'])} {entry.get('error', '')}"
        return "\n  ".join([line.rstrip(), *entry.get("stack", ())])


def configuration() -> dict[str, Any]:
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"own": {"()": f"{__name__}.{'_Text' if sys.stderr.isatty() else '_Json'}"}},
        "handlers": {"own": {"class": "logging.StreamHandler", "formatter": "own", "stream": "ext://sys.stderr"}},
        "root": {"handlers": ["own"], "level": "WARNING"},
        "loggers": {name: {"level": "INFO"} for name in ("ebix_gateway", "uvicorn.error")},
    }
