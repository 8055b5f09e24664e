"""Lives a request's model out, stay by stay, with nothing from the engine. Forces are numbers or Makeham's law."""

import math

import numpy as np

PERIODS = {"end_of_year": 1, "end_of_quarter": 4, "end_of_month": 12}


def force(intensity, ages):
    if isinstance(intensity, dict):
        return intensity["a"] + intensity["b"] * intensity["c"] ** ages
    return np.full_like(ages, intensity)


def bands(transition):
    return transition.get("by_duration") or [{"from_duration": 0, "intensity": transition["intensity"]}]


class Simulation:
    """Each stay has its path, its state, when it began and ended, and the state that followed."""

    def __init__(self, request, paths, seed=1):
        self.request, self.paths, self.term = request, paths, request["term"]
        self.states, self.delta = request["model"]["states"], math.log1p(request["interest"])
        random, stays = np.random.default_rng(seed), []
        path = np.arange(paths)
        state = np.full(paths, self.states.index(request.get("initial_state", self.states[0])))
        began = np.full(paths, -float(request.get("initial_duration", 0)))
        while len(path):
            ended, following = np.full(len(path), np.inf), state.copy()
            for transition in request["model"]["transitions"]:
                here = np.flatnonzero(state == self.states.index(transition["from"]))
                when = self._first_event(transition, began[here], random)
                first = when < ended[here]
                ended[here[first]], following[here[first]] = when[first], self.states.index(transition["to"])
            stays.append((path, state, began, ended, following))
            moved = np.isfinite(ended)
            path, state, began = path[moved], following[moved], ended[moved]
        self.path, self.state, self.began, self.ended, self.following = map(np.concatenate, zip(*stays, strict=True))

    def _first_event(self, transition, began, random):
        """By thinning within each band, where a force is largest at one end of the term."""
        age, first = self.request["model"]["age"], np.full(len(began), np.inf)
        edges = [band["from_duration"] for band in bands(transition)] + [np.inf]
        for index, band in enumerate(bands(transition)):
            most = max(force(band["intensity"], np.array([age, age + self.term], dtype=float)).max(), 1e-12)
            time, last = np.maximum(began + edges[index], 0), np.minimum(began + edges[index + 1], self.term)
            going = np.flatnonzero(np.isinf(first))
            while len(going):
                time[going] += random.exponential(1 / most, len(going))
                going = going[time[going] < last[going]]
                hit = random.random(len(going)) * most < force(band["intensity"], age + time[going])
                first[going[hit]], going = time[going[hit]], going[~hit]
        return first

    def state_at(self, time):
        current = (self.began <= time) & (time < self.ended)
        states = np.empty(self.paths, dtype=int)
        states[self.path[current]] = self.state[current]
        return states

    def present_value(self, flow):
        """Of a level amount over the whole term, on each path."""
        if "at" in flow:
            paid = self._among(self.state_at(flow["at"]), flow["in"]) * math.exp(-self.delta * flow["at"])
        elif "in" in flow:
            paid = np.bincount(self.path, self._while_staying(flow) * self._among(self.state, flow["in"]))
        elif flow["timing"] == "immediate":
            pays = self._among(self.state, flow["from"]) & self._among(self.following, flow["to"])
            paid = np.bincount(self.path, pays * np.exp(-self.delta * self.ended))
        else:
            dates = np.arange(self.term * PERIODS[flow["timing"]] + 1) / PERIODS[flow["timing"]]
            states = np.array([self.state_at(date) for date in dates])
            pays = self._among(states[:-1], flow["from"]) & self._among(states[1:], flow["to"])
            paid = np.exp(-self.delta * dates[1:]) @ (pays & (states[:-1] != states[1:]))
        return flow.get("amount", 1) * paid

    def _while_staying(self, flow):
        start = self.began + flow.get("waiting_period", 0)
        stop = np.clip(np.minimum(start + flow.get("maximum_benefit_period", np.inf), self.ended), 0, self.term)
        start = np.clip(start, 0, stop)
        frequency = flow.get("frequency", 1)
        if frequency == "continuous":
            return (np.exp(-self.delta * start) - np.exp(-self.delta * stop)) / self.delta
        first, after = np.ceil(start * frequency - 1e-9), np.ceil(stop * frequency - 1e-9)
        if flow.get("timing") == "arrears":
            first, after = np.floor(start * frequency + 1e-9) + 1, np.floor(stop * frequency + 1e-9) + 1
        factor = math.exp(-self.delta / frequency)
        return (factor**first - factor**after) / (1 - factor) / frequency

    def _among(self, states, names):
        return np.array([name in names for name in self.states])[states]


def errors_in_standard_errors(result, request, paths, seed=1):
    """How far each figure of a result lies from a simulation of its request."""
    simulation = Simulation(request, paths, seed)
    samples = {flow["name"]: simulation.present_value(flow) for flow in request["cash_flows"]}
    errors = {name: _error(result["present_values"][name], sample) for name, sample in samples.items()}
    benefits = sum(samples.values())
    loss = benefits - result["premium"] * simulation.present_value(request["premium"])
    errors["loss"] = _error(0, loss)
    errors["sd"] = _error(result["sd"] ** 2, (benefits - benefits.mean()) ** 2)
    errors["loss_sd"] = _error(result["loss_sd"] ** 2, (loss - loss.mean()) ** 2)
    states = simulation.state_at(result["times"][-1])
    for index, (name, chances) in enumerate(result["probabilities"].items()):
        errors[f"chance of {name}"] = _error(chances[-1], states == index)
    return errors


def _error(value, sample):
    return abs(value - sample.mean()) / (sample.std() / math.sqrt(len(sample)))
