"""Benders cuts for an allocation in each draw.

The master has one allocation of the mean demand, which no draws' allocations can beat in the
mean. At each plan, the prices of room in each draw's transport problem give a cut.
"""

from typing import Any

import numpy as np

from planner.arrays import Bools, Floats
from planner.pricing.evaluation import Deal, patterns_of
from planner.pricing.model import Model
from planner.solving.control import Control

Cut = tuple[float, list[tuple[Any, float]]]  # constant + terms >= 0


class Cuts:
    """`accepted` is by draw and option. If `merged`, draws that a plan cannot tell apart share
    one transport problem."""

    def __init__(self, model: Model, accepted: Bools, merged: bool, control: Control) -> None:
        self._model, self._accepted, self._merged, self._control = model, accepted, merged, control
        study, (group, offer) = model.study, model.study.options
        # An entry is a customer under one of its group's options.
        own = (study.group[:, None] == group) & study.servable(model.scenario.cost_per_km)
        self._customer, self._option = np.nonzero(own & (study.demand[:, None] > 0))
        demand, own = study.demand[self._customer], offer[self._option]
        self._load = demand * study.of_offers("capacity_factor")[own]
        unit = study.unit_costs(model.scenario.cost_per_km)[self._customer]
        factor = (demand * study.of_offers("cost_factor")[own])[:, None]
        self._cost = np.where(np.isfinite(unit), np.nan_to_num(unit, posinf=0) * factor, np.inf)
        self._firsts = np.flatnonzero(np.diff(self._customer, prepend=-1))

    def at(self, deal: Deal) -> tuple[float, list[Cut]]:
        """The deal's profit, or minus infinity if it overflows in a draw; and the cuts."""
        model, (group, offer), draws = self._model, deal.study.options, len(self._accepted)
        chosen = deal.offer[group] == offer
        accepted = np.zeros((draws, len(deal.offer)), bool)
        accepted[:, group[chosen]] = self._accepted[:, chosen]
        patterns, own = patterns_of(accepted) if self._merged else (accepted, np.arange(draws))
        members = np.split(np.argsort(own, kind="stable"), np.bincount(own).cumsum()[:-1])
        of_options, of_depots = np.zeros(len(group)), np.zeros(len(deal.is_open))
        margin, overflows = 0.0, {}
        for pattern, rows in zip(patterns, members, strict=True):
            self._control.check()
            found, price = deal.allocate(pattern), np.zeros(len(deal.is_open))
            price[deal.is_open] = found.price
            if not found.fits:
                needs, room = self._room_cut(np.where(deal.is_open, price, 1.0), rows)
                overflows[needs.tobytes()] = 0.0, self._terms(-needs, room)
            elif not overflows:
                costs, savings = self._cost_cut(price, deal.is_open)
                of_options += costs * self._accepted[rows].sum(axis=0) / draws
                of_depots += savings * len(rows) / draws
                margin += deal.margins(found.share).sum() * len(rows) / draws
        if overflows:
            return -np.inf, list(overflows.values())
        terms = self._terms(-of_options / model.unit, of_depots / model.unit)
        return margin - deal.fixed, [(0.0, [(model.delivery, 1.0), *terms])]

    def _cost_cut(self, price: Floats, is_open: Bools) -> tuple[Floats, Floats]:
        """A draw's delivery costs at least the first by option, less the second by open depot."""
        dues = (self._cost + self._load[:, None] * price)[:, is_open].min(axis=1, initial=np.inf)
        dues = np.where(np.isfinite(dues), dues, self._cost.min(axis=1))
        cheaper = (dues[:, None] - self._cost[:, ~is_open]).clip(min=0)
        savings = price * self._model.study.capacity
        if len(cheaper):
            savings[~is_open] = np.maximum.reduceat(cheaper, self._firsts).sum(axis=0)
        return np.bincount(self._option, dues, len(self._model.chosen)).astype(float), savings

    def _room_cut(self, price: Floats, rows: Any) -> tuple[Floats, Floats]:
        """At any prices, what a draw's load must pay is at most what all room is worth."""
        cheapest = np.where(np.isfinite(self._cost), price, np.inf).min(axis=1)
        needs = np.bincount(self._option, self._load * cheapest, len(self._model.chosen))
        needs = needs * self._accepted[rows[(self._accepted[rows] @ needs).argmax()]]
        unit, room = needs.max() or 1.0, price * self._model.study.capacity
        return needs / unit, np.minimum(room, needs.sum()) / unit

    def _terms(self, of_options: Floats, of_depots: Floats) -> list[tuple[Any, float]]:
        variables = self._model.chosen + self._model.is_open
        pairs = zip(variables, np.append(of_options, of_depots).tolist(), strict=True)
        return [(variable, slope) for variable, slope in pairs if slope]
