"""A part's search as a job."""

import pickle
import weakref

import numpy as np

from tests.duties.ga.cases import task_ids, town
from transit_crew.duties.ga import part_job, solve
from transit_crew.duties.ga.parts import split
from transit_crew.duties.search import Search
from transit_crew.duties.solve import cut_duties
from transit_crew.model.deadline import Deadline
from transit_crew.rules.generation.engine import RuleEngine
from transit_crew.rules.loading import load_rules

METRO = load_rules("metro")


def test_parts_that_drop_their_links_while_they_wait_give_the_same_cut(monkeypatch):
    case, search, alive, counts = town(1, 12, "DEF"), Search(generations=1, jobs=1), weakref.WeakSet(), []
    kept = cut_duties(case, METRO, search)

    class Counted(part_job.PartEvolution):
        def __init__(self, part, *others, **keywords):
            super().__init__(part, *others, **keywords)
            alive.add(part.engine)
            counts.append(len(alive))

    monkeypatch.setattr(part_job, "PartEvolution", Counted)
    monkeypatch.setattr(solve, "_KEPT_PAIRS", 0)
    assert task_ids(cut_duties(case, METRO, search)) == task_ids(kept)
    assert len(counts) == 6 and counts[:4] == [1] * 4


def test_a_job_is_sent_without_the_case():
    engine = RuleEngine(town(0, 6), METRO)
    [part] = split(engine, np.arange(engine.num_tasks, dtype=np.int32))
    job = part_job.PartJob(part, engine.no_duties(), np.random.SeedSequence(0), 0, False, True)
    here, there = [], []
    job.start(1, Deadline(), here.append)
    sent = pickle.loads(pickle.dumps(job))
    sent.start(1, Deadline(), there.append)
    assert not sent.part.engine.case.tasks and job.part.engine.case.tasks
    assert np.array_equal(there[0].duties.tasks, here[0].duties.tasks)
