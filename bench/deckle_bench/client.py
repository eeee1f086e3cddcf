"""One connection to a Deckle server."""

import json
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException

from . import HOST, BenchError

JSON_TYPE = {"Content-Type": "application/json"}


@dataclass(frozen=True)
class Answer:
    text: str
    is_cached: bool


class Client:
    def __init__(self, port: int, token: str | None) -> None:
        self._connection = HTTPConnection(HOST, port, timeout=300)
        self._headers = JSON_TYPE | ({"Authorization": f"Bearer {token}"} if token else {})

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self._connection.close()

    def post(self, body: str) -> Answer:
        """Fails if the answer has errors."""
        try:
            self._connection.request("POST", "/graphql", body.encode(), self._headers)
            response = self._connection.getresponse()
            text = response.read().decode()
        except (OSError, HTTPException) as error:
            raise BenchError(f"the server did not answer: {error!r}") from error
        if response.status != 200 or '"errors":' in text:
            raise BenchError(f"{body}\nwas answered with status {response.status}:\n{text[:1000]}")
        return Answer(text, "hit" in response.getheader("Cache-Status", ""))

    def run(self, query: str, **variables: str) -> Answer:
        return self.post(json.dumps({"query": query, "variables": variables}))
