"""Requests to a simulator's HTTP API."""
from __future__ import annotations

import http.client
import json
from datetime import timedelta
from typing import Any, Callable, Union
from urllib.parse import parse_qs, urlsplit

Duration = Union[str, timedelta]
PATIENCE_IN_SECONDS = 60


class Error(Exception):
    """The simulator has refused something, or cannot be reached. The message says what would be right."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class ExpectationFailed(AssertionError):
    """Its message is the report of a failed scenario."""


def duration_text(span: Duration) -> str:
    if isinstance(span, timedelta):
        return f"{span / timedelta(milliseconds=1):f}ms"
    if not isinstance(span, str):
        raise Error(f'{span!r} has no unit; write a time like "500ms" or "2s", or pass a timedelta')
    return span


class Api:
    """Each request has its own connection, so threads can share this."""

    def __init__(self, url: str, token: str | None = None, last_words: Callable[[], str] = str) -> None:
        parts = urlsplit(url if "://" in url else f"http://{url}")
        if parts.scheme != "http" or not parts.hostname:
            raise Error(f"{url!r} is no address of a simulator; write it like http://127.0.0.1:8502")
        self.host, self.url = parts.hostname, f"http://{parts.netloc}"
        self._place = parts.netloc
        token = token or parse_qs(parts.query).get("token", [""])[0]
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._last_words = last_words

    def call(self, method: str, path: str, body: object = None, patient: bool = False) -> Any:
        __tracebackhide__ = True
        text = None if body is None else json.dumps(body).encode()
        connection = http.client.HTTPConnection(self._place, timeout=None if patient else PATIENCE_IN_SECONDS)
        try:
            connection.request(method, "/api/v1" + path, text, self._headers)
            response = connection.getresponse()
            answer = json.loads(response.read() or "null")
        except (OSError, http.client.HTTPException, ValueError) as problem:
            raise Error(f"no simulator answers at {self.url}: {problem}{self._last_words()}") from None
        finally:
            connection.close()
        if response.status == 417:
            raise ExpectationFailed(answer["report"].rstrip())
        if response.status >= 300:
            why = answer.get("error") if isinstance(answer, dict) else None
            raise Error(why or f"{self.url} has answered with status {response.status}", response.status)
        return answer
