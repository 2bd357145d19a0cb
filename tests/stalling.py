"""Stall a server's work for as long as a test needs, however fast the machine is."""

from urllib.parse import parse_qs, urlsplit

from filelock import FileLock
from support import ColdCache

from pvtempfit.service.analysis import Analysis
from pvtempfit.service.checks.running import findings
from pvtempfit.service.storage.stages import Runner
from pvtempfit.service.workspace import Workspace, parse_state


def stage_lock(home, url, stage, settings):
    """The lock that the server will wait for, once the study at `url` is given these settings."""
    workspace, (link,) = Workspace(home), parse_qs(urlsplit(url).query)["study"]
    changed = workspace.analysis(parse_state(workspace.store.state(link))).changed(settings)
    cache = ColdCache()  # to learn the stages' keys without filling the server's cache
    findings(Analysis(Runner(cache), changed.data, changed.stated), "points")
    (key,) = (key for key in cache.values if key.startswith(f"{stage}-"))
    return FileLock(home / "cache/locks" / key.partition("@")[0])
