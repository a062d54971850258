"""González-Olivares et al. 2017: the derivation with the paper's figures, and the audit."""

from __future__ import annotations

import symbolic_eco as eco
from papers.common import BUDGET, run
from papers.induced_defence_figures import figures
from symbolic_eco.language.steps import Part, Report, Result, Section

STUDY = "induced-defence"


def exact_parts() -> list[Part]:
    return list(run(eco.derive, STUDY).document())


def documents() -> dict[str, Result]:
    parts = (*exact_parts(), Section("The paper's figures", tuple(figures())))
    return {
        "gonzalez-olivares-2017": Report(eco.load(STUDY).name, parts),
        "gonzalez-olivares-2017/audit": eco.verify(STUDY, budget=BUDGET),
    }
