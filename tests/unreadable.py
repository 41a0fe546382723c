"""A table that no reader should guess."""


def logger_text(samples):
    """At 500 Hz, with brackets around each number, and a line of status after every second sample."""
    lines = ["Logger v2 ready", "", "kind|tick|muscle"]
    for at, value in enumerate(samples):
        lines += [f"D|[{2 * at}]|<{value:.4f} mV>", *["battery low"] * (at % 2)]
    return "\n".join(lines) + "\n"
