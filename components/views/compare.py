"""The page's comparison: of studies chosen under My studies, or of the pinned result and this one."""

from functools import partial

from ...service.comparing.procedure import procedure_of
from ...service.comparing.side_by_side import SideBySide
from ...service.comparing.summary import Summary
from ...service.managing.naming import NOW, PINNED
from ...service.reexports import InputError, Progress
from ...service.workspace import State, Workspace, parse_state
from ..blocks import Action, Block, Fold, Items, Text, as_opened, edit, go_to
from . import compared
from .compared_charts import Examined, examine

PIN = edit("pin") | {"says": "Pinned. Change any setting, then press Compare."}


def _links(state: State) -> dict[str, str | None]:
    """By name. None stands for the open study."""
    if state.compared:
        return {entry.name: entry.link for entry in state.compared}
    if not (state.pinned and state.data):
        raise InputError("There is nothing to compare yet. Choose studies under My studies.")
    return {PINNED: state.pinned, NOW: None}


def examine_all(
    workspace: Workspace, state: State, progress: Progress = lambda stage, share: None
) -> dict[str, Examined]:
    links, examined = _links(state), {}

    def opened(name: str) -> State:
        return parse_state(workspace.store.state(link)) if (link := links[name]) else state

    def told(n: int, name: str, stage: str, share: float) -> None:
        progress(f"{name} ({n + 1} of {len(links)}): {stage}", (n + share) / len(links))

    procedure = {}
    if state.procedure_from in links:
        procedure = procedure_of(workspace.analysis(opened(state.procedure_from), progress).study)
    for n, name in enumerate(links):
        try:
            analysis = workspace.analysis(opened(name), partial(told, n, name))
            examined[name] = examine(analysis.changed(procedure) if procedure else analysis)
        except InputError as refusal:
            examined[name] = Examined(Summary(str(refusal)))
    return examined


def _study(state: State, name: str, link: str, summary: Summary) -> Text:
    actions = [Action("Open", {"open": link, "name": name}, about=name)]
    if summary.dates and name != state.procedure_from:
        actions.append(
            Action("Use its procedure for all", edit("share_procedure", name=name), about=name)
        )
    if len(state.compared) > 1:
        actions.append(Action("Remove", edit("uncompare", name=name), about=name))
    about = (summary.dates or "Not read") + ", simulated data" * summary.simulated
    return Text(about, tuple(actions), name)


def _lead(state: State, together: SideBySide) -> Text:
    actions = [
        Action("Download the report", {"download": "comparison.html"}, primary=True),
        Action("Copy the link", {"copyLink": True}),
    ]
    text = "Each study follows its own procedure."
    if not state.compared:
        one, other = together.summaries.values()
        is_same = one.study == other.study and one.files.equals(other.files)
        text = "Nothing differs yet." if is_same else "The pinned result beside this one."
        actions += [
            Action("Pin this result", PIN),
            Action("Go back to the pinned study", edit("restore_pinned")),
            Action("Unpin", edit("pin", on=False)),
        ]
    elif state.procedure_from in together.summaries:
        text = f"{procedure_text(state)} The studies themselves are not changed."
        actions.append(Action("Let each keep its own", edit("share_procedure")))
    text += " The data is simulated." * together.is_simulated
    return Text(text, tuple(actions), beside=bool(state.compared))


def procedure_text(state: State) -> str:
    is_shared = any(entry.name == state.procedure_from for entry in state.compared)
    return f'All follow the procedure of "{state.procedure_from}".' * is_shared


def view(
    workspace: Workspace, state: State, options: dict[str, str], progress: Progress
) -> list[Block]:
    if not (state.compared or (state.pinned and state.data)):
        text = "Choose studies under My studies. Or pin a result, change a setting, and see what changed."
        pin = [Action("Pin this result", PIN, primary=True)] * bool(state.data)
        return [Text(text, (*pin, go_to("My studies", "library")), "Compare")]
    try:
        examined = examine_all(workspace, state, progress)
    except InputError as refusal:
        text = f'The procedure of "{state.procedure_from}" cannot be read. {refusal}'
        return [Text(text, (Action("Let each keep its own", edit("share_procedure")),), "Compare")]
    together = compared.side_by_side(examined)
    blocks = [_lead(state, together), *compared.blocks(together, examined)]
    if state.compared:
        studies = [
            _study(state, e.name, e.link, together.summaries[e.name]) for e in state.compared
        ]
        items = Items("compared-items", "The studies", studies, half=False)
        blocks.insert(
            1,
            Fold(
                "studies", "Open or remove a study, or use one procedure for all", lambda: [items]
            ),
        )
    return [as_opened(block, options) if isinstance(block, Fold) else block for block in blocks]
