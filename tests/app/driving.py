"""Runs a visit with no browser: the same labs, jobs and plots, on a loop that the test turns."""

import base64
import json
import queue
from urllib.parse import parse_qsl

from app.live.runner import FAILED
from app.live.workers import Budget
from app.visit.visit import Visit


class Driven(Visit):
    def __init__(self, query=""):
        self._calls = queue.SimpleQueue()
        self.sent, self.budget = [], Budget()
        super().__init__(self, dict(parse_qsl(query)))
        self.settle()

    def soon(self, callback, delay=0.0):
        # Without time passing, the check for stale cards would spin.
        if getattr(callback, "__name__", "") != "_look_in":
            self._calls.put(callback)

    def send_to_page(self, message):
        self.sent.append(message)

    def give(self, kind, name, data):
        packed = {"name": name, "size": len(data), "base64": base64.b64encode(data).decode()}
        self.receive({"type": kind, **packed})
        return self.settle()

    def settle(self):
        while self.busy or any(card.working for card in self.cards.shown):
            self._calls.get(timeout=120)()
        for card in self.cards.shown:
            assert card.problem != FAILED, f"{card.view.key} failed for {self.lab.link()}"
            assert card.problem or card.stopped or not card.behind
        return self

    def send(self, kind, key, text=None):
        self.receive({"type": kind, "key": key, "text": text})
        return self.settle()

    def set(self, **values):
        for key, value in values.items():
            self.send("set", key, str(value))
        return self

    def view(self, key):
        return self.cards.all[key].view

    def result(self, key):
        return self.cards.all[key].drawn.result

    def export(self, kind, key):
        return self._export(kind, self.cards.all[key])["text"]

    def controls(self):
        panel = json.loads(self.parts["panel"])
        groups = [panel["pickers"], panel["controls"], *(specs for _, specs in panel["folds"])]
        groups += [card["controls"] for card in json.loads(self.parts["cards"])]
        return {spec["key"]: spec for group in groups for spec in group}
