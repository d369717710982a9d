"""Writes columns.md from the columns' declarations: python -m docs.columns"""

from pathlib import Path

from netavail.formats.headers.columns import further_words
from netavail.model.rows.records import LogRow, State, Transition
from netavail.model.schema.columns import columns_of
from netavail.model.schema.uses import QUESTIONS
from netavail.model.schema.vocabulary import SHEET_WORDS
from netavail.model.study import SETTINGS, SHEETS


def where_it_counts(column):
    commands = {"evaluate": "run", "weak_spots": "explain", "difference": "compare"}
    used = dict.fromkeys(commands.get(name, name) for name in column.use.questions)
    unused = [name for name in QUESTIONS if name not in column.use.questions]
    text = f" Format {column.since}." if column.since > 1 else ""
    if used and len(used) <= len(unused):
        return f" *Only in {', '.join(used)}.*{text}"
    if used and column.use.assumed_instead and unused:
        return f" *Not in {', '.join(unused)}.*{text}"
    return text


def table(row_type, heading="Column"):
    lines = [f"| {heading} | Meaning | Also spelt |", "| --- | --- | --- |"]
    for column in columns_of(row_type):
        name = f"**`{column.name}`**" if column.required else f"`{column.name}`"
        meaning = column.help.replace("*", "`*`")
        if column.choices and not all(choice in meaning for choice in column.choices):
            meaning += f" One of: {', '.join(column.choices)}."
        if column.default not in (None, ()) and column.kind != "flag":
            default = f"{column.default:g}" if isinstance(column.default, float) else column.default
            meaning += f" Default: {default}."
        meaning += where_it_counts(column)
        spellings = ", ".join(column.spellings)
        if heading == "Column" and (words := further_words(row_type, column)):
            spellings += f"{'; ' if spellings else ''}*{', '.join(words)}*"
        lines.append(f"| {name} | {meaning} | {spellings} |")
    return "\n".join(lines)


def page():
    parts = [
        "<!-- Written by: python -m docs.columns -->\n# Columns",
        "Bold columns are required. Case, accents, spaces and punctuation in a header do not "
        "matter. Words in *italics* are [read on trial](reading.md#on-trial).",
    ]
    for sheet in (*SHEETS, SETTINGS):
        heading = "Setting" if sheet is SETTINGS else "Column"
        layout = " Its columns are `setting` and `value`." if sheet is SETTINGS else ""
        names = "; ".join(
            filter(None, (", ".join(sheet.spellings), f"*{SHEET_WORDS[sheet.name]}*"))
        )
        layout += f" Also named: {names}."
        parts += [f"## {sheet.name}", sheet.help + layout, table(sheet.row_type, heading)]
    parts += ["## Markov chains", "For `markov`: a sheet of states, and one of transitions."]
    parts += [table(State), table(Transition)]
    parts += ["## Outage logs", "For `estimate`.", table(LogRow)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), encoding="utf-8")
