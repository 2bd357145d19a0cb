"""A user of the server, who sends the requests that the page sends."""

import io
import json
import secrets
from urllib.parse import parse_qsl

import pandas as pd

COOKIE = "pvtempfit_owner"


def _properties(drawn):
    """The properties of every component in a drawn view, however deep."""
    if isinstance(drawn, list):
        for part in drawn:
            yield from _properties(part)
    elif isinstance(drawn, dict) and "props" in drawn:
        yield drawn["props"]
        yield from _properties(drawn["props"].get("children"))


class Visitor:
    def __init__(self, server, cookie=None, headers=None):
        self.client, self.headers = server.test_client(), headers
        if cookie:
            self.client.set_cookie(COOKIE, cookie)

    def call(self, method, path, status=200, **options):
        response = self.client.open(path, method=method, headers=self.headers, **options)
        assert response.status_code == status, f"{method} {path}: {response.data[:400]}"
        return response

    def upload(self, files):
        size = {"files": len(files), "bytes": sum(map(len, files.values()))}
        upload = self.call("POST", "/api/uploads", json=size).json["id"]
        for number, (name, content) in enumerate(files.items()):
            self.call("PUT", f"/api/uploads/{upload}/{number}?name={name}", data=content)
        self.call("POST", f"/api/uploads/{upload}")
        return upload

    def link(self, state):
        return self.call("POST", "/api/states", json={"state": state}).json["id"]

    def state(self, link):
        return self.call("GET", f"/api/states/{link}").json

    def save(self, name, state):
        self.call("POST", "/api/studies", json={"name": name, "state": state})

    def load_study(self, content):
        return self.call("POST", "/api/toml", data=content).json

    def download(self, name, query):
        response = self.call("GET", f"/download/{name}?{query}")
        # Dash answers every unknown address with the page, and 200.
        assert "attachment" in response.headers.get("Content-Disposition", ""), name
        return response.data

    def table(self, name, query):
        text = self.download(name, query).decode("utf-8-sig")
        return pd.read_csv(io.StringIO(text)) if text.strip() else pd.DataFrame()

    def open(self, query):
        """The blocks, buttons and faulty settings that the page gets for the address `?query`."""
        options = dict(parse_qsl(query))
        state = self.state(options.pop("study")) if "study" in options else {}
        view = {"name": options.pop("view", "overview"), **options}
        request = {"state": state, "view": view, "job": secrets.token_hex(16)}
        body = {
            "output": "..content.children...answer.data..",
            "outputs": [
                {"id": "content", "property": "children"},
                {"id": "answer", "property": "data"},
            ],
            "inputs": [{"id": "request", "property": "data", "value": request}],
        }
        response = self.call("POST", "/_dash-update-component", json=body).json["response"]
        parts = list(_properties(response["content"]["children"]))
        commands = [json.loads(part["data-command"]) for part in parts if "data-command" in part]
        return {
            "blocks": [part["id"] for part in parts if isinstance(part.get("id"), str)],
            "commands": commands,
            "downloads": [command["download"] for command in commands if "download" in command],
            "faults": list(response["answer"]["data"].get("faults", {})),
        }

    def library(self):
        """The links of the visitor's named studies, and the ids of their uploads."""
        commands = self.open("view=library")["commands"]
        return {
            kind: sorted({command[key] for command in commands if key in command})
            for kind, key in (("studies", "open"), ("uploads", "use"))
        }
