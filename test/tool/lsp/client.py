"""A small client of the language server, over real framing, for the tests and the benchmark."""

import json
import os
import select
import subprocess
from pathlib import Path
from typing import Any, Callable

Message = dict[str, Any]
PATIENCE_SECONDS = 60


def frame(message: Message) -> bytes:
    body = json.dumps({"jsonrpc": "2.0", **message}, ensure_ascii=False).encode()
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


class Client:
    def __init__(self, command: list[str], pause: int = 0, **initialize: Any) -> None:
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        assert self.process.stdin and self.process.stdout
        self.input, self.output = self.process.stdin, self.process.stdout
        self.unread = b""
        self.last_id = 0
        self.versions: dict[Path, int] = {}
        self.published: list[Message] = []
        self.call("initialize", {"initializationOptions": {"pauseMilliseconds": pause}, **initialize})
        self.notify("initialized", {})

    def write(self, data: bytes) -> None:
        while data:
            data = data[self.input.write(data):]

    def notify(self, method: str, params: Any) -> None:
        self.write(frame({"method": method, "params": params}))

    def ask(self, method: str, params: Any) -> int:
        self.last_id += 1
        self.write(frame({"id": self.last_id, "method": method, "params": params}))
        return self.last_id

    def answer(self, request: int | None) -> Message:
        return self.wait_for(lambda message: "method" not in message and message["id"] == request)

    def call(self, method: str, params: Any) -> Any:
        return self.answer(self.ask(method, params))["result"]

    def receive(self) -> Message:
        while True:
            header, separator, rest = self.unread.partition(b"\r\n\r\n")
            if separator and len(rest) >= (length := int(header.removeprefix(b"Content-Length: "))):
                self.unread = rest[length:]
                return dict(json.loads(rest[:length]))
            if not select.select([self.output], [], [], PATIENCE_SECONDS)[0]:
                raise TimeoutError("the server is silent")
            chunk = os.read(self.output.fileno(), 1 << 16)
            if not chunk:
                raise EOFError("the server has ended")
            self.unread += chunk

    def wait_for(self, wanted: Callable[[Message], bool]) -> Message:
        while True:
            message = self.receive()
            if message.get("method") == "textDocument/publishDiagnostics":
                self.published.append(message["params"])
            if wanted(message):
                return message

    def open(self, path: Path, text: str) -> None:
        self.versions[path] = 1
        document = {"uri": path.as_uri(), "languageId": "cpp", "version": 1, "text": text}
        self.notify("textDocument/didOpen", {"textDocument": document})

    def change(self, path: Path, text: str) -> None:
        self.versions[path] += 1
        document = {"uri": path.as_uri(), "version": self.versions[path]}
        self.notify("textDocument/didChange", {"textDocument": document, "contentChanges": [{"text": text}]})

    def save(self, path: Path) -> None:
        self.notify("textDocument/didSave", {"textDocument": {"uri": path.as_uri()}})

    def close(self, path: Path) -> None:
        del self.versions[path]
        self.notify("textDocument/didClose", {"textDocument": {"uri": path.as_uri()}})

    def diagnostics(self, path: Path) -> list[Message]:
        """The next that are published for the latest version of the file, which need not be open."""
        wanted = (path.as_uri(), self.versions.get(path))

        def matches(message: Message) -> bool:
            params = message.get("params", {})
            return (params.get("uri"), params.get("version")) == wanted

        return list(self.wait_for(matches)["params"]["diagnostics"])

    def stop(self) -> int:
        self.call("shutdown", None)
        self.notify("exit", None)
        return self.wait()

    def wait(self) -> int:
        status = self.process.wait(PATIENCE_SECONDS)
        self.input.close()
        self.output.close()
        return status
