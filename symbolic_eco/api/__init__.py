"""The public functions, one a command. Each takes the model first and its values second."""

from __future__ import annotations

from symbolic_eco.language.steps import Result


def _terminal(result: Result) -> str:
    from symbolic_eco.report.terminal import terminal

    return terminal(result)


def _markdown(result: Result) -> str:
    from symbolic_eco.report.markdown import markdown

    return markdown(result)


Result.layouts.update(terminal=_terminal, markdown=_markdown)
