"""Binary particle swarm search (Kennedy and Eberhart, 1997), with a penalty for broken rules."""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from planner.arrays import Bools, Floats
from planner.goals.dense import Tables
from planner.solving.choices import Choices
from planner.solving.control import Control
from planner.solving.record import Record

_PARTICLES, _ROUNDS = 50, 2000  # as in the service paper
_ATTRACTION = 2.0


def improve(
    tables: Tables, choices: Choices, start: Bools, record: Record, control: Control
) -> None:
    """All particles start at one plan. The same problem gives the same plans."""
    random, sites, pull = np.random.default_rng(0), len(start), tables.logit_pulls()
    rules, needs = choices.rules, choices.needs
    worth, groups = pull * tables.level, np.arange(len(rules.most))[:, None]
    members = ((rules.kind == groups) | (rules.district == groups)).astype(float)
    clashes = csr_array((np.ones(len(rules.clash)), rules.clash, rules.clash_start), (sites, sites))
    sure_worth, sure_pull = worth[:, sites:].sum(axis=1), pull[:, sites:].sum(axis=1)

    def fitness(swarm: Bools) -> Floats:
        """The service level, less 2 for each breach of a rule."""
        x = swarm.astype(float)
        total, counts = x @ pull[:, :sites].T + sure_pull, x @ members.T
        levels = (x @ worth[:, :sites].T + sure_worth) / np.where(total > 0, total, 1.0)
        breaches = np.abs(counts - counts.clip(rules.least, rules.most)).sum(axis=1)
        breaches += (x @ needs.T == 0).sum(axis=1)
        return np.asarray(levels @ tables.weight - 2 * (breaches + (x * (x @ clashes)).sum(axis=1)))

    swarm = np.tile(start, (_PARTICLES, 1))
    best, scores, leader = swarm.copy(), fitness(swarm), 0
    fastest = np.log(sites + 1)  # a settled particle then flips about one site a round
    speed = random.uniform(-1, 1, swarm.shape)
    for _ in range(_ROUNDS):
        if control.ending:
            return
        for target in (best, best[leader]):
            speed += _ATTRACTION * random.random(swarm.shape) * (1.0 * target - swarm)
        speed = speed.clip(-fastest, fastest)
        swarm = random.random(swarm.shape) < expit(speed)
        now, top = fitness(swarm), scores[leader]
        better = now > scores
        best[better], scores[better] = swarm[better], now[better]
        if scores.max() > top:
            leader = int(scores.argmax())
            record.offer(best[leader].copy())
