"""Signing in and out. The token travels once, in a form's body, and the browser keeps only a signed cookie."""

import re
from urllib.parse import parse_qsl

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import RedirectResponse
from starlette.requests import ClientDisconnect

from faultcast.web.dashboard.access import COOKIE, SESSION_SECONDS
from faultcast.web.dashboard.site import Site

_LONGEST_FORM = 16_384
# Only the path of one of our own pages is kept, so the redirect cannot leave this site.
_OWN_PAGE = re.compile(r"(?:https?://[^/]+)?(/projects/[\w%+~/-][\w%+~./-]*(?:\?[\w%+~.=&*-]*)?)", re.ASCII)


def create_router(site: Site) -> APIRouter:
    router, access = site.router(for_people=True), site.access

    @router.get("/login")
    async def form(request: Request) -> Response:
        return site.page(request, "login.html", next=_own_page(request.headers.get("referer", "")), problem=None)

    @router.post("/login")
    async def sign_in(request: Request) -> Response:
        fields = await _read_form(request)
        # A refusal does not repeat the address that was asked for, so the way back comes from the browser.
        back = _own_page(fields.get("next") or request.headers.get("referer", ""))
        try:
            is_right = await access.accepts_form(request, fields.get("token", "").encode())
        except HTTPException as refusal:
            return site.sign_in_page(request, refusal, back)
        if not is_right:
            return site.page(request, "login.html", 401, next=back, problem="That is not the token. Try again.")
        response = RedirectResponse(back, 303)
        is_secure = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
        response.set_cookie(COOKIE, access.new_session(), SESSION_SECONDS, secure=is_secure, httponly=True)
        return response

    @router.post("/logout")
    def sign_out(request: Request) -> Response:
        access.end_session(request)
        response = RedirectResponse("/", 303)
        if COOKIE in request.cookies:  # another site's form is sent without it, and so signs nobody out
            response.delete_cookie(COOKIE, httponly=True)
        return response

    return router


def _own_page(url: str) -> str:
    page = _OWN_PAGE.fullmatch(url)
    return page[1] if page else "/"


async def _read_form(request: Request) -> dict[str, str]:
    body = b""
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > _LONGEST_FORM:
                raise HTTPException(413, "That is too long to be the token.")
    except ClientDisconnect:
        raise HTTPException(400, "The form ended early.") from None
    return dict(parse_qsl(body.decode(errors="replace")))
