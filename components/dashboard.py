"""Build the Dash app."""

from importlib import import_module
from pathlib import Path

from dash import Dash, _dash_renderer

from ..service.storage.home import home_folder
from ..service.workspace import Workspace
from .page import callbacks, layout
from .server import guards, manual, routes, static_files
from .server.identity import remember_browser

MAX_REQUEST_BYTES = 2_000_000  # for all but uploads
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="data:,">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def create_app() -> Dash:
    _dash_renderer._set_react_version("19.2.4")  # Mantine needs it, and Dash defaults to 18
    # Import it before threads start: the first user need not wait, and imports cannot deadlock.
    import_module("pvlib")
    workspace = Workspace(home_folder())
    app = Dash(
        __name__,
        assets_folder=str(Path(__file__).parent.parent / "assets"),
        title="pvtempfit",
        update_title=None,
        index_string=_INDEX,
        requests_pathname_prefix=guards.path_prefix(),
        routes_pathname_prefix="/",
    )
    app.layout = layout.page()
    callbacks.register(app, workspace)
    app.server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    app.server.register_blueprint(routes.blueprint(workspace))
    app.server.register_blueprint(manual.blueprint())
    app.server.after_request(remember_browser)
    app.server.after_request(static_files.deliver)
    # On a request, so that the thread starts in the worker even if the app is preloaded.
    app.server.before_request(workspace.start_tidying)
    guards.protect(app.server, app.csp_hashes())
    app.server.wsgi_app = guards.under_prefix(app.server.wsgi_app, guards.path_prefix())
    return app
