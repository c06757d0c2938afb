"""Who is who in the hall: the presenter by their key, and a student's device by a random cookie."""

from __future__ import annotations

import re
import secrets

from tornado.web import RequestHandler

from ...dashboard.room import Room
from .lecture import Lecture

_DEVICE_COOKIE = "voterdash-device"


class Door:
    def __init__(self, room: Room, port: int) -> None:
        self.room, self.lecture = room, Lecture(room)
        self.key = secrets.token_urlsafe(16)
        self.students: set[object] = set()  # their sockets
        self._key_cookie = f"voterdash-presenter-{port}"  # a host's cookies are shared by all its ports

    def is_key(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self.key.encode())

    def is_presenter(self, request: RequestHandler) -> bool:
        return self.is_key(request.get_cookie(self._key_cookie) or "")

    def hand_key(self, request: RequestHandler) -> None:
        """In a cookie that no script can read, so that it is in no address and on no page."""
        request.set_cookie(self._key_cookie, self.key, httponly=True, samesite="Strict", expires_days=1)

    def device_of(self, request: RequestHandler) -> str:
        """Empty if the browser keeps no cookies."""
        device = request.get_cookie(_DEVICE_COOKIE) or ""
        return device if re.fullmatch("[0-9a-f]{32}", device) else ""

    def mark_device(self, request: RequestHandler) -> None:
        device = self.device_of(request) or secrets.token_hex(16)
        request.set_cookie(_DEVICE_COOKIE, device, httponly=True, samesite="Lax", expires_days=1)


def query_of(request: RequestHandler) -> dict[str, str]:
    return {key: values[-1].decode(errors="replace") for key, values in request.request.query_arguments.items()}
