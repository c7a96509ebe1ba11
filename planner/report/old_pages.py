"""A result as one HTML file for a manager: the decision, then charts, then the assumptions."""

from pathlib import Path

from planner.document.result import Result
from planner.report import plan_page
from planner.report.page import Page, Section
from planner.report.render import render
from planner.studies.plan.result import Plan
from planner.studies.queue.study import QueueResult


def write_report(result: Result, path: Path) -> None:
    """Raises OSError if the file cannot be written."""
    path.write_text(render(page_of(result), result), encoding="utf-8", errors="replace", newline="\n")


def page_of(result: Result) -> Page:
    summary = result.summary()
    match result:
        case Plan():
            return plan_page.plan_page(result, summary)
        case QueueResult():
            return plan_page.queue_page(result, summary)
    return Page(
        title=summary.title,
        headline=summary.headline,
        facts=summary.facts,
        risks=summary.risks,
        sections=[Section("In detail", summary.tables)],
        assumptions=summary.assumptions,
    )
