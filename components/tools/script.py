"""“Show the Python”: a script on the public `analysis` interface that gives a view's tables."""

from analysis.recipe import make_recipe
from components.page.navigation import Visit


def script_of(visit: Visit) -> str:
    """Names go through `repr`, so that no name can become code."""
    source, rate = visit.library.source_of(visit.study.id), visit.library.rate_hz
    layout = f", layout={visit.library.layout!r}" if visit.library.layout else ""
    settings = visit.recipe.differences(make_recipe(visit.preset))
    lines = [
        "import analysis",
        "",
        *([] if source else ["# Export the study on the Data page, and give the path of that file here."]),
        f"study = analysis.open_study({source or 'study.zip'!r}{f', rate_hz={rate!r}' if rate else ''}{layout})",
        f"recipe = analysis.make_recipe({visit.preset!r}" + (", {" if settings else ")"),
        *(f"    {key!r}: {value!r}," for key, value in settings.items()),
        *(["})"] if settings else []),
    ]
    named = set()
    for table in visit.view().sources:
        name = table.table.replace("-", "_")
        if name in named:
            name += "_2"
        named.add(name)
        recipe = f"recipe.changed({dict(table.settings)!r})" if table.settings else "recipe"
        scope = [
            f"    {key}={list(names)!r},"
            for key, names in (("recordings", table.recordings), ("channels", table.channels))
            if names
        ]
        lines += [
            "",
            f"{name} = analysis.table(",
            f"    {table.table!r}, study, {recipe},",
            *scope,
            ")",
            f"print({name}.to_string(max_rows=40))",
        ]
    return "\n".join(lines) + "\n"
