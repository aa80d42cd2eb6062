"""The URLs at which stations download firmware and upload logs. The secret in the URL is the only key."""

import asyncio
import hashlib
import io
import re
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import StreamingResponse
from python_multipart import FormParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import File, parse_options_header

from chassis.web import ProblemError
from csms.features.firmware.commands import DOWNLOADS, UPLOADS
from csms.features.firmware.scrub import LogTooLargeError, UnreadableLogError, scrub
from csms.features.firmware.store import MEGABYTE, Files, safe_name, served_name
from csms.settings.control import ControlSettings

# A log is held in memory until it is masked, so that no MAC reaches a disk.
_LARGEST_LOGS_HELD = 8
_UPLOAD_SECONDS = 1800
_UNPACKS_TO = 8
_FORM_PARTS = 100
_RANGE = re.compile(r"bytes=([0-9]{0,18})-([0-9]{0,18})")
_GONE = "This URL is wrong or has expired."


def download(files: Files, file: Any, request: Request) -> Response:
    """Answer with a whole file, or with the range that a station asks for to resume."""
    start, end, status = 0, file.size, 200
    headers = {
        "Content-Disposition": f'attachment; filename="{served_name(file.name)}"',
        "Accept-Ranges": "bytes",
        "ETag": f'"{file.sha256}"',
    }
    if (asked := _RANGE.fullmatch(request.headers.get("range", ""))) and any(asked.groups()):
        first, last = asked.groups()
        start = int(first) if first else max(file.size - int(last), 0)
        end = min(int(last) + 1, file.size) if first and last else file.size
        if start >= end:
            raise ProblemError(416, "The range is outside the file.", headers={"Content-Range": f"bytes */{file.size}"})
        status, headers["Content-Range"] = 206, f"bytes {start}-{end - 1}/{file.size}"
    headers["Content-Length"] = str(end - start)
    content = files.read(file.id, start, end) if request.method == "GET" else iter(())
    return StreamingResponse(content, status, headers, "application/octet-stream")


def routes(files: Files, settings: ControlSettings) -> APIRouter:
    router = APIRouter(include_in_schema=False)
    largest = settings.max_log_mb * MEGABYTE
    receiving: dict[str, int] = {}
    masking = asyncio.Lock()

    @router.api_route(DOWNLOADS + "/{secret}/{name}", methods=["GET", "HEAD"])
    async def firmware(secret: str, request: Request) -> Response:
        if (file := await files.linked("firmware", secret)) is None:
            raise ProblemError(404, _GONE)
        return download(files, file, request)

    @router.api_route(UPLOADS + "/{secret}", methods=["POST", "PUT"])
    @router.api_route(UPLOADS + "/{secret}/{name:path}", methods=["POST", "PUT"])
    async def upload(secret: str, request: Request) -> Response:
        if (file := await files.linked("log", secret)) is None:
            raise ProblemError(404, _GONE)
        is_chunked = "transfer-encoding" in request.headers
        size = largest if is_chunked else min(int(request.headers.get("content-length", 0)), largest)
        if file.id in receiving or sum(receiving.values()) + size > _LARGEST_LOGS_HELD * largest:
            detail = "This log is being uploaded already, or too many others are. Try again shortly."
            raise ProblemError(503, detail, headers={"Retry-After": "30"})
        receiving[file.id] = size
        try:
            await receive(file, request, size)
        except ProblemError as error:
            if file.size is None:
                await files.note(file.id, problem=error.detail)
            raise
        finally:
            del receiving[file.id]
        return Response()

    async def receive(file: Any, request: Request, size: int) -> None:
        # `request.body` would take twice the memory, and buffers that grow side by side leave holes in it.
        body = io.BytesIO(bytes(size))
        try:
            async with asyncio.timeout(_UPLOAD_SECONDS):
                async for chunk in request.stream():
                    body.write(chunk)
        except TimeoutError:
            raise ProblemError(408, f"The upload took more than {_UPLOAD_SECONDS} seconds.") from None
        if file.size is not None:
            return
        body.truncate()
        async with masking:
            content_type = request.headers.get("content-type", "")
            name, data, sha256 = await asyncio.to_thread(clean, content_type, body.getvalue())
            name = safe_name(name or request.path_params.get("name") or file.name)
            await files.fill_once(file.id, name, data, sha256)

    def clean(content_type: str, body: bytes) -> tuple[str, bytes, str]:
        name, data = _unwrap(content_type, body)
        try:
            data = scrub(data, _UNPACKS_TO * largest)
        except LogTooLargeError as error:
            raise ProblemError(413, str(error)) from None
        except UnreadableLogError as error:
            if not settings.keep_unreadable_logs:
                advice = "It cannot be masked, and is kept only with the setting control.keep_unreadable_logs."
                raise ProblemError(415, f"{error} {advice}") from None
        return name, data, hashlib.sha256(data).hexdigest()

    return router


def _unwrap(content_type: str, body: bytes) -> tuple[str, bytes]:
    """Return the name and content of the largest part of a form, or else the body itself."""
    kind, options = parse_options_header(content_type)
    if kind.lower() != b"multipart/form-data":
        return "", body
    parts: list[tuple[str, bytes]] = []

    def add(name: str, content: bytes) -> None:
        parts.append((name, content))
        if len(parts) > _FORM_PARTS:
            raise ProblemError(413, f"The form has more than {_FORM_PARTS} parts.")

    def on_file(file: File) -> None:
        file.file_object.seek(0)
        add((file.file_name or b"").decode(errors="replace"), file.file_object.read())

    try:
        parser = FormParser(
            "multipart/form-data",
            lambda field: add("", field.value or b""),
            on_file,
            boundary=options.get(b"boundary"),
            config={"MAX_MEMORY_FILE_SIZE": len(body) + 1},
        )
        parser.write(body)
        parser.finalize()
    except FormParserError:
        parts.clear()
    if not parts:
        raise ProblemError(400, "The form is broken, or holds no file.")
    return max(parts, key=lambda part: len(part[1]))
