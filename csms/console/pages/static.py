"""Serves the styles and scripts, to strangers too, since the sign-in page needs them."""

from fastapi import Request, Response

from csms.console.routing import create_page_router
from csms.console.shell import console_of

router = create_page_router()


@router.get("/assets/{version}/{name}")
async def asset(request: Request, version: str, name: str) -> Response:
    return console_of(request).assets.response(version, name)
