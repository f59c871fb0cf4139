"""Runs a session with no browser: the same labs, jobs and charts, on a loop that the test turns."""

import queue
from urllib.parse import parse_qsl

from app.features.reading import Upload
from app.live.runner import FAILED
from app.live.workers import Budget
from app.session.session import Session
from app.shell.controls import Season
from app.shell.fields import Held, Typed


class Driven(Session):
    def __init__(self, query="", only=()):
        """With `only`, the other views of the tab stay hidden, which saves their work."""
        self._calls = queue.SimpleQueue()
        self.sent, self.budget = [], Budget()
        super().__init__(dict(parse_qsl(query)), self, lambda: None, self._send)
        if only:
            visible = self.lab.visible
            self.lab.visible = lambda: [v for v in visible() if v.key in (*only, "loading")]
        self.refresh()
        self.settle()

    def soon(self, callback, delay=0.0):
        # Without time passing, the check for stale cards would spin.
        if getattr(callback, "__name__", "") != "_look_in":
            self._calls.put(callback)

    def _send(self, kind, **message):
        self.sent.append({"type": kind, **message})

    def turn(self):
        self._calls.get(timeout=120)()

    def settle(self):
        while self.busy:
            self.turn()
        for card in self.cards.shown:
            assert card.problem != FAILED, f"{card.view.key} failed for {self.lab.link()}"
            assert card.problem or card.stopped or not card.behind
        return self

    def set(self, **values):
        """As if each were typed into its box."""
        for key, value in values.items():
            self.lab.attempt({key: Typed(value)})
            self.settle()
        return self

    def preset(self, name):
        self.lab.attempt(self.lab.presets()[name])
        return self.settle()

    def press(self, action):
        """A button, by its function's name or its label."""
        self.controls()[action].action()
        return self.settle()

    def upload(self, name, data):
        self.files.upload(Upload(name, data))
        return self.settle()

    def open_scenario(self, data):
        self.files.open_scenario(data)
        return self.settle()

    def view(self, key):
        return self.cards.all[key].view

    def result(self, key):
        return self.cards.all[key].drawn.result

    def drawn(self, key, layer, chart=0):
        """The columns of one layer of a view's chart."""
        return self.view(key).charts[chart].layers[layer].data

    def export(self, kind, key):
        """The text of a view's "csv" or "python", or the bytes of any other file."""
        self.files.export(kind, self.cards.all[key])
        message = self.settle().sent[-1]
        return (
            message["text"]
            if kind == "python"
            else message["data"].decode("utf-8-sig")
            if kind == "csv"
            else message["data"]
        )

    def controls(self):
        """What is on offer: each key with its field, and each button by its name."""
        lab, about = self.lab, self.lab.about()
        groups = [about.pickers, about.beneath, lab.controls(), *lab.folds().values()]
        found = {}
        for control in (
            c for g in groups + [c.view.controls_now() for c in self.cards.shown] for c in g
        ):
            if isinstance(control, Season):
                found |= {key: lab.state.fields[key] for key in control[2:]}
            elif not isinstance(control, str):
                found |= {b.name: b for b in control}
            elif not isinstance(lab.state.fields.get(control, Held()), Held):
                found[control] = lab.state.fields[control]
        return found
