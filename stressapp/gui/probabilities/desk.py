"""What the page's parts share: the net on show, the selection and the evidence, and the way to edit."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from stressapp.bayes import editing
from stressapp.bayes.definitions import Event, Network
from stressapp.common.errors import InputError
from stressapp.gui.probabilities.layout import positions
from stressapp.gui.session import Session
from stressapp.gui.wording import capitalised
from stressapp.workspace import Workspace, net_edits
from stressapp.workspace.library_edits import opened
from stressapp.workspace.net_edits import Change, Edited
from stressapp.workspace.nets import OpenNet, open_nets

Key = tuple[object, str]
_NO_NET = Network(name="No net")


class Desk(QObject):
    """Evidence is a question put to the net, so it is neither saved nor undone."""

    changed = Signal()
    """The net or the evidence."""
    switched = Signal()
    """Another net is on show."""
    selection_changed = Signal()

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self.session, self.nets = session, list[OpenNet]()
        self.net: OpenNet | None = None
        self.given: dict[str, str] = {}
        self.forced: dict[str, str] = {}
        self._selected = ""
        self._shown: list[Key] = []
        """The latest last, so that undoing a copy or a renaming returns to the net before it."""
        self._key: Key | None = None
        self._known: set[Key] = set()
        self._editing = False

    @property
    def network(self) -> Network:
        return self.net.network if self.net else _NO_NET

    @property
    def selected(self) -> Event | None:
        return next((event for event in self.network.events if event.name == self._selected), None)

    @property
    def is_own(self) -> bool:
        return self.net is not None and opened(self.session.workspace, self.net.library) is not None

    def refresh(self) -> None:
        workspace = self.session.workspace
        self.nets = open_nets(workspace)
        available = {_key_in(workspace, net): net for net in self.nets}
        if self._known:  # a net that has just been opened comes to the front
            self._shown += [key for key in available if key not in {*self._known, *self._shown}][:1]
        self._known |= set(available)
        keys = [key for key in [*reversed(self._shown), *available] if key in available]
        self._take(available[keys[0]] if keys else None)

    def show(self, net: OpenNet) -> None:
        self._remember(self.session.workspace, net)
        self._take(net)

    def select(self, name: str) -> None:
        self._selected = name
        self.selection_changed.emit()

    def suppose(self, event: str, state: str | None, *, force: bool = False) -> None:
        """Naming the state that is already set takes it back, as does None."""
        states = self.forced if force else self.given
        again = states.get(event) == state
        self.given.pop(event, None)
        self.forced.pop(event, None)
        if state is not None and not again:
            states[event] = state
        self.changed.emit()

    def clear_evidence(self) -> None:
        self.given, self.forced = {}, {}
        self.changed.emit()

    def change(self, action: str, change: Change, merge: str = "", *, quietly: bool = False) -> str:
        """Returns why the edit was refused, which goes to the banner unless the caller shows it."""
        return self.edit(
            action,
            lambda workspace, net: net_edits.change_net(workspace, net, change),
            merge,
            quietly=quietly,
        )

    def edit(
        self,
        action: str,
        edit: Callable[[Workspace, OpenNet], Edited],
        merge: str = "",
        *,
        quietly: bool = False,
    ) -> str:
        if self.net is None:
            return ""
        was_own = self.is_own
        try:
            workspace, net = edit(self.session.workspace, self.net)
        except InputError as error:
            problem = capitalised(str(error))
            if not quietly:
                self.session.complain(problem)
            return problem
        self._commit(action, workspace, net, merge)
        if not was_own:
            self.session.tell(f"You are now editing '{net.network.name}' in {net.library.name}.")
        return ""

    def new_net(self) -> None:
        workspace, net = net_edits.new_net(self.session.workspace)
        self._remember(workspace, net)
        self.session.edit("Add a net", workspace)

    def add_event(self, at: editing.Point) -> None:
        name = editing.unused("Event", [event.name for event in self.network.events])
        self.change(
            "Add an event", lambda net: editing.add_event(editing.place(net, positions(net)), name, at)
        )
        self.select(name)

    def rename_event(self, old: str, new: str) -> str:
        given, forced = (states.get(old) for states in (self.given, self.forced))
        problem = self.change("Rename an event", lambda net: editing.rename_event(net, old, new))
        if not problem:
            self.suppose(new, given or forced, force=bool(forced))
            if self._selected == old:
                self.select(new)
        return problem

    def _commit(self, action: str, workspace: Workspace, net: OpenNet, merge: str) -> None:
        self._remember(workspace, net)
        self._editing = True
        try:
            self.session.edit(action, workspace, merge and f"{net.label} {merge}")
        finally:
            self._editing = False

    def _remember(self, workspace: Workspace, net: OpenNet) -> None:
        latest = _key_in(workspace, net)
        self._shown = [*(key for key in self._shown if key != latest), latest]

    def _take(self, net: OpenNet | None) -> None:
        key = _key_in(self.session.workspace, net) if net else None
        is_other = not self._editing and key != self._key
        self.net, self._key = net, key
        states = {} if is_other else {event.name: event.states for event in self.network.events}
        self.given, self.forced = (
            {name: state for name, state in supposed.items() if state in states.get(name, ())}
            for supposed in (self.given, self.forced)
        )
        if is_other:
            self._selected = ""
        self.changed.emit()
        if is_other:
            self.switched.emit()


def _key_in(workspace: Workspace, net: OpenNet) -> Key:
    """The same through all edits but a renaming. Two libraries may share a name, but not a file."""
    own = opened(workspace, net.library)
    return own.file if own else net.library.name, net.network.name
