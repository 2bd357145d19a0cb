"""A study's settings while they are edited. They may be invalid, as the page's half-made edits are."""

from copy import deepcopy
from typing import Any

from ..analysis import Analysis
from ..settings.study import Study
from ..settings.study_files import Fault, InvalidStudy, parse_study
from ..workspace import State, Workspace


def _faults(settings: dict[str, Any]) -> list[Fault]:
    try:
        parse_study(settings)
    except InvalidStudy as invalid:
        return invalid.found
    return []


def _put(section: dict[str, Any], path: tuple[str, ...], value: Any) -> None:
    name, *rest = path
    if rest:
        inner = section.get(name)
        _put(inner := inner if isinstance(inner, dict) else {}, tuple(rest), value)
        value = inner or None
    if value is None:
        section.pop(name, None)
    else:
        section[name] = value


class Draft:
    def __init__(self, settings: dict[str, Any]) -> None:
        self.settings = deepcopy(settings)
        self.remarks: list[str] = []  # each change that the user did not ask for, as a sentence

    def get(self, *path: str) -> Any:
        value: Any = self.settings
        for name in path:
            value = value.get(name) if isinstance(value, dict) else None
        return value

    def names(self, *path: str) -> list[str]:
        """A setting that is one name or a list of them."""
        value = self.get(*path)
        return [n for n in (value if isinstance(value, list) else [value]) if isinstance(n, str)]

    def put(self, *path: str, value: Any) -> None:
        """None removes the setting, and any section that this leaves empty."""
        _put(self.settings, path, value)

    def put_names(self, *path: str, names: list[str]) -> None:
        if names != self.names(*path):
            self.put(*path, value=list(dict.fromkeys(names)) or None)

    def valid_settings(self) -> dict[str, Any]:
        """Without the invalid ones, which must not keep other things from being edited."""
        rest = Draft(self.settings)
        for depth in (2, 1):
            for fault in _faults(rest.settings):
                rest.put(*fault.keys[:depth], value=None)
        return rest.settings

    def valid(self) -> Study:
        return parse_study(self.valid_settings())

    def adopt(self, settings: dict[str, Any]) -> None:
        """Take these settings in place of the present ones, unless they bring a fault of their own."""
        known = _faults(self.settings)
        if new := [fault for fault in _faults(settings) if fault not in known]:
            raise InvalidStudy(new)
        self.settings = settings


class Edit(Draft):
    """The open study while one operation changes it."""

    def __init__(self, workspace: Workspace, state: State) -> None:
        super().__init__(state.study)
        self.workspace, self.state = workspace, state

    def become(self, state: State) -> None:
        self.state, self.settings = state, deepcopy(state.study)

    def update(self, **fields: Any) -> None:
        self.state = self.state.model_copy(update=fields)

    def result(self) -> State:
        return self.state.model_copy(update={"study": self.settings})

    def analysis(self) -> Analysis:
        """Under the settings that are valid."""
        state = self.state.model_copy(update={"study": self.valid_settings()})
        return self.workspace.analysis(state)
