"""When a reading waits for review. The Code sets no limits, so they are all parameters."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    highest_percent: int
    lowest_percent: int
    margin_wh: int


def doubts(
    wh: int, hours: int, expected_wh: float | None, installed_w: int | None, limits: Limits
) -> list[str]:
    """Why the energy since the last reading is hard to believe."""
    found, kwh = [], round(wh / 1000)
    if expected_wh is not None and abs(wh - expected_wh) > limits.margin_wh:
        expected = round(expected_wh / 1000)
        if not expected_wh * limits.lowest_percent <= 100 * wh <= expected_wh * limits.highest_percent:
            found.append(f"It gives {kwh} kWh, where the point's history and profile suggest {expected} kWh.")
    if installed_w and wh > installed_w * hours:
        most = round(installed_w * hours / 1000)
        found.append(f"It gives {kwh} kWh, and the installed power allows {most} kWh at most.")
    return found
