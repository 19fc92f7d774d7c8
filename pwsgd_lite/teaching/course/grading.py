"""Grade a folder of submissions, adding to the marks of earlier runs."""

import hashlib
import json
import re
from pathlib import Path

import nbformat
from nbgrader.nbgraderformat import MetadataValidator, ValidationError

from ..fingerprint import fingerprint
from .feedback import failure, feedback_page
from .files import CourseError, write_file
from .marks import (
    OVERALL,
    Entries,
    Entry,
    Sheet,
    read_marks,
    unmarked,
    write_gradebook,
    write_marks,
)
from .notebooks import (
    Cell,
    Notebook,
    is_test,
    name_of,
    points,
    questions,
    read_notebook,
    read_sources,
    student_version,
    write_notebook,
)
from .running import run_and_score
from .submissions import Submission, collect

CHANGED = "answer changed after marking"
UNKNOWN = "not a question of this assignment"


def grade(folder: Path, sources: Path, output: Path, timeout: float) -> list[str]:
    """Update the marks, gradebook and feedback in `output`, and return a report."""
    if output.resolve().is_relative_to(folder.resolve()):
        raise CourseError(f"The results, in {output}, must not go inside {folder}.")
    assignments = _read_assignments(sources)
    _read_sheets(output, assignments)  # stop for a bad sheet before the slow part
    found, skipped = collect(folder, assignments)
    for student, submissions in found.items():
        for name, submission in submissions.items():
            print(f"Grading {name} for {student}", flush=True)
            _run(submission, _place(output / "runs", student, name, "ipynb"), timeout)

    sheets = _read_sheets(output, assignments)  # they may have been edited meanwhile
    for name in {name for submissions in found.values() for name in submissions}:
        sheets.setdefault(name, Sheet())
    students = set(found).union(*(sheet.students for sheet in sheets.values()))
    problems = [
        f"{student}: in a marks sheet, but never had a folder. Is it misspelt?"
        for student in sorted(students - found.keys())
        if not _place(output / "feedback", student, "", "html").parent.exists()
    ]
    waiting = []
    for name, sheet in sorted(sheets.items()):
        for student in sorted(students, key=str.casefold):
            entries = sheet.students.setdefault(student, {})
            _enter(entries, assignments[name], found.get(student, {}).get(name))
            problems += [f"{student}, {name}: {note}" for note in _notes(entries)]
        write_marks(path := output / "marks" / f"{name}.csv", sheet)
        if count := sum(map(unmarked, sheet.students.values())):
            waiting.append(f"{count} in {path}")
        _write_feedback(output, name, sheet)
    write_gradebook(output / "gradebook.csv", sheets)
    return [
        *_listing("Problems", problems),
        *_listing("Files not graded", skipped),
        *_listing("Answers to mark by hand, before grading again", waiting),
        f"\nGradebook: {output / 'gradebook.csv'}",
        f"Feedback:  {output / 'feedback'}",
    ]


def _read_assignments(sources: Path) -> dict[str, Notebook]:
    assignments = read_sources(sources)
    for name, source in assignments.items():
        try:
            MetadataValidator().validate_nb(nbformat.from_dict(student_version(source)))
        except (ValidationError, CourseError) as error:
            raise CourseError(f"The source of {name} is faulty: {error}") from error
    return assignments


def _read_sheets(output: Path, assignments: dict[str, Notebook]) -> dict[str, Sheet]:
    sheets = read_marks(output / "marks")
    for name in sheets.keys() - assignments.keys():
        raise CourseError(
            f"{output / 'marks' / name}.csv is not the sheet of any assignment. If it "
            "is a copy with your marks, save it over the original; if not, move it."
        )
    return sheets


def _place(folder: Path, student: str, name: str, suffix: str) -> Path:
    """Give the path of a student's file. A name typed into a sheet may be anything."""
    return folder / re.sub(r'[/\\:*?"<>|\0]|^\.', "_", student) / f"{name}.{suffix}"


def _earlier_run(path: Path) -> Notebook | None:
    try:
        return read_notebook(path)
    except ValueError:
        return None


def _run(submission: Submission, path: Path, timeout: float) -> None:
    """Run and score a submission, unless the same one has been run the same way."""
    if submission.notebook is None:
        return
    inputs = json.dumps([submission.notebook, timeout, fingerprint()])
    key = hashlib.sha256(inputs.encode()).hexdigest()
    notebook = _earlier_run(path)
    if not notebook or notebook["metadata"]["run"]["key"] != key:
        before = _written_answers(notebook or submission.notebook)
        notebook = submission.notebook
        after = _written_answers(notebook)
        submission.changed = {q for q in after if after[q] != before.get(q, after[q])}
        problems = run_and_score(notebook, timeout)
        notebook["metadata"]["run"] = {"key": key, "problems": problems}
        write_notebook(path, notebook)
    submission.notebook = notebook
    submission.problems += notebook["metadata"]["run"]["problems"]


def _written_answers(notebook: Notebook) -> dict[str, str]:
    return {name_of(c): c["source"] for c in questions(notebook) if not is_test(c)}


def _enter(entries: Entries, source: Notebook, submission: Submission | None) -> None:
    """Bring a student's rows up to date. Only a notebook replaces earlier scores."""
    for question in entries.keys() - {OVERALL, *map(name_of, questions(source))}:
        entries[question].out_of = entries[question].automatic = 0.0
        entries[question].note = UNKNOWN
    if submission is None and entries:
        return
    submission = submission or Submission(None, ["missing"])
    if not submission.notebook and any(entry.automatic for entry in entries.values()):
        submission.problems.append("the scores of an earlier version stand")
    for cell in questions(submission.notebook or source):
        entry = entries.setdefault(name_of(cell), Entry(automatic=0.0))
        entry.out_of = points(cell)
        if submission.notebook:
            _enter_score(entry, cell, name_of(cell) in submission.changed)
    entries.setdefault(OVERALL, Entry(automatic=0.0))
    entries[OVERALL].note = "; ".join(submission.problems)


def _enter_score(entry: Entry, cell: Cell, changed: bool) -> None:
    entry.automatic = cell["metadata"]["nbgrader"].get("score")
    if is_test(cell):
        entry.note = failure(cell)
    elif changed and entry.mark is not None:
        entry.note = CHANGED


def _notes(entries: Entries) -> list[str]:
    """List what the instructor should hear of, failed tests apart."""
    notes = [entries.get(OVERALL, Entry()).note]
    notes += [
        f"{e.note}: {q}" for q, e in entries.items() if e.note in (CHANGED, UNKNOWN)
    ]
    return [note for note in notes if note]


def _write_feedback(output: Path, name: str, sheet: Sheet) -> None:
    for student, entries in sheet.students.items():
        notebook = _earlier_run(_place(output / "runs", student, name, "ipynb"))
        page = feedback_page(student, name, entries, notebook)
        path = _place(output / "feedback", student, name, "html")
        write_file(path, page.encode(errors="replace"))


def _listing(heading: str, items: list[str]) -> list[str]:
    return [f"\n{heading}:", *(f"  {item}" for item in items)] if items else []
