import http.client
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import urlsplit

from support import plant, serving


def test_under_a_path_prefix_with_a_password(visit, tmp_path, save):
    class Proxy(BaseHTTPRequestHandler):
        """Passes on only what is under /solar/, with that prefix stripped."""

        def forward(self):
            if not self.path.startswith("/solar/"):
                return self.send_error(404)
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            upstream = http.client.HTTPConnection(urlsplit(url).netloc)
            upstream.request(
                self.command, self.path.removeprefix("/solar"), body, dict(self.headers)
            )
            response = upstream.getresponse()
            self.send_response_only(response.status)
            for name, value in response.getheaders():
                if name not in ("Transfer-Encoding", "Connection"):
                    self.send_header(name, value)
            self.end_headers()
            return self.wfile.write(response.read())

        do_GET = do_POST = do_PUT = do_DELETE = forward

    variables = {"PVTEMPFIT_PATH_PREFIX": "/solar", "PVTEMPFIT_PASSWORD": "secret"}
    with (
        serving(tmp_path / "home", **variables) as url,
        ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy,
    ):
        Thread(target=proxy.serve_forever, daemon=True).start()
        credentials = {"username": "me", "password": "secret"}
        app = visit(f"http://127.0.0.1:{proxy.server_port}/solar/", http_credentials=credentials)
        app.upload(save(plant()))
        app.type("site.dc_capacity_kw", 100)
        app.press("See the results")
        app.answered(app.page.reload)
        assert app.traces("overview-ratios")
        app.tab("export")
        assert "dc_capacity_kw = 100" in app.download("Download the study").read_text()
        assert (
            visit(f"{url}solar/", http_credentials=credentials).button("Choose files").is_visible()
        )
        proxy.shutdown()
