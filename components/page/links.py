"""Settings as a link spells them."""

from collections.abc import Mapping


def link_value(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def link_values(settings: Mapping[str, object]) -> dict[str, str]:
    return {key: link_value(value) for key, value in settings.items()}
