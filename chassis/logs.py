"""One log on stderr, for us and our libraries, with MACs and secrets masked."""

import contextlib
import json
import logging
import re
import sys
from typing import Any

import structlog
from structlog.typing import EventDict, Processor

from chassis.masking import mask
from chassis.settings import LogSettings

_SECRET_FIELD = re.compile(r"password|passphrase|secret|api_key|^authorization$|^cookie$")
_URL_PASSWORD = re.compile(r"(://[^/\s:@]*):[^/\s]*@")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")

# Loggers are cached at first use, which makes a disabled call cheap. So that `configure` still reaches them,
# they all share this one class and this one list, which it changes in place.
_Logger: Any = type("Logger", (structlog.make_filtering_bound_logger(logging.DEBUG),), {})
_processors: list[Processor] = []


def configure(settings: LogSettings) -> None:
    """Send all logging of this process to stderr. Libraries stay at WARNING: below it they print raw frames."""
    level = logging.getLevelNamesMapping()[settings.level.upper()]
    for name, method in vars(structlog.make_filtering_bound_logger(level)).items():
        if not name.startswith("__"):
            setattr(_Logger, name, method)
    _processors[:] = [
        structlog.contextvars.merge_contextvars,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", utc=True),
        structlog.processors.format_exc_info,
        _as_json if settings.format == "json" else _as_text,
    ]
    structlog.configure(
        processors=_processors,
        wrapper_class=_Logger,
        logger_factory=lambda *_: _Stderr(),
        cache_logger_on_first_use=True,
    )
    root = logging.getLogger()
    root.handlers = [handler for handler in root.handlers if not isinstance(handler, _LibraryHandler)]
    root.addHandler(_LibraryHandler(logging.WARNING))
    root.setLevel(logging.WARNING)
    logging.captureWarnings(True)
    sys.excepthook = lambda *crash: structlog.get_logger().critical("crashed", exc_info=crash)


class _Stderr:
    def msg(self, line: str) -> None:
        # A full disk or a closed pipe must not fail the work that was being logged.
        with contextlib.suppress(OSError, ValueError):
            sys.stderr.write(line + "\n")
            sys.stderr.flush()

    debug = info = warning = error = critical = msg


class _LibraryHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        try:
            message = record.getMessage()
        except (TypeError, ValueError):
            message = str(record.msg)
        level = min(record.levelno // 10 * 10, logging.CRITICAL)
        structlog.get_logger().log(level, message.strip(), logger=record.name, exc_info=record.exc_info)


def _clean(value: Any) -> Any:
    """Mask each text before it is quoted, since an escape such as \\n changes the shape of what follows it."""
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, dict):
        return {_clean(str(key)): "***" if _SECRET_FIELD.search(str(key)) else _clean(v) for key, v in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [_clean(item) for item in value]
    if isinstance(value, bytes | bytearray):
        return f"<{len(value)} bytes>"
    text = repr(value) if isinstance(value, BaseException) else str(value)
    return mask(_URL_PASSWORD.sub(r"\1:***@", text))


def _as_json(logger: object, method: str, event: EventDict) -> str:
    return json.dumps(_clean(event))


def _as_text(logger: object, method: str, event: EventDict) -> str:
    fields = _clean(event)
    head = f"{fields.pop('timestamp')} {fields.pop('level'):7} {fields.pop('event', '')}"
    traceback = fields.pop("exception", None)
    line = " ".join([head, *(f"{key}={_quoted(value)}" for key, value in fields.items())])
    if traceback:
        line += "\n" + traceback
    # Only our own entries start at the margin, so no text from outside can pose as one.
    return _CONTROL.sub("?", line).replace("\n", "\n    ")


def _quoted(value: Any) -> str:
    if isinstance(value, str) and re.fullmatch(r'[^\s"=]+', value):
        return value
    return json.dumps(value, ensure_ascii=False)
