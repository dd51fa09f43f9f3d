"""The current chord, large and steady, on the terminal's alternate screen."""

import math
import time
from collections import deque
from contextlib import suppress

from rich.console import Console
from rich.live import Live
from rich.text import Text

from chord_extract.errors import printable
from chord_extract.live.lettering import large
from chord_extract.live.listeners import Change, Listener

_STEADY_SECONDS = 0.15  # a chord that lasts less, such as a hand in mid-change, is not shown
_REDRAW_SECONDS = 0.1
_METER_CELLS, _METER_DECIBELS = 20, 60
_MARGIN = "  "
_OTHER_ROWS = 7


class Steadier:
    """Keeps the chords that have lasted, the latest last."""

    def __init__(self) -> None:
        self.symbols: deque[str] = deque(maxlen=9)
        self._candidate: str | None = None
        self._since: float | None = None

    def propose(self, symbol: str) -> None:
        self._candidate, self._since = symbol, None

    def advance(self, seconds: float) -> bool:
        """Whether a new chord is to be shown, now that the take is so long."""
        if self._candidate is None or self._candidate in list(self.symbols)[-1:]:
            return False
        self._since = seconds if self._since is None else self._since
        if seconds - self._since < _STEADY_SECONDS:
            return False
        self.symbols.append(self._candidate)
        return True


class Screen(Listener):
    def __init__(self, title: str) -> None:
        self._title = printable(title)
        self._steadier = Steadier()
        self._peak = self._drawn = 0.0
        self._console = Console()
        self._ink, self._blank = "#-" if self._console.options.ascii_only else "█·"
        self._live = Live(console=self._console, screen=True, auto_refresh=False)
        self._live.start()
        self._draw(0.0, None)

    def change(self, change: Change) -> None:
        self._steadier.propose(change.symbol)

    def progress(self, seconds: float, peak: float, tuning: float | None) -> None:
        self._peak = max(self._peak, peak)
        if self._steadier.advance(seconds) or time.monotonic() > self._drawn + _REDRAW_SECONDS:
            self._draw(seconds, tuning)

    def close(self) -> None:
        with suppress(OSError):  # the terminal may have been closed
            self._live.stop()

    def _draw(self, seconds: float, tuning: float | None) -> None:
        columns, rows = self._console.size
        *before, symbol = self._steadier.symbols or ["N.C."]
        letters = large(symbol, columns - 2 * len(_MARGIN), rows - _OTHER_ROWS, self._ink)
        spare = max(0, rows - _OTHER_ROWS - len(letters))
        pitch = "" if tuning is None else f"A = {tuning:.0f} Hz   "
        clock = f"{seconds // 60:.0f}:{int(seconds % 60):02}"
        lines = [
            (self._title, "dim"),
            *[("", "")] * (1 + spare // 2),
            *((line, "dim" if symbol == "N.C." else "bold cyan") for line in letters),
            *[("", "")] * (1 + spare - spare // 2),
            ("  ".join([*before, symbol]), ""),
            ("", ""),
            (f"{self._meter()}   {clock}   {pitch}Ctrl-C stops and saves", "dim"),
        ]
        page = Text("\n", no_wrap=True, overflow="crop")
        self._live.update(page.join(Text(_MARGIN + line, style) for line, style in lines))
        with suppress(OSError):
            self._live.refresh()
        self._peak, self._drawn = 0.0, time.monotonic()

    def _meter(self) -> str:
        share = 1 + 20 * math.log10(max(self._peak, 1e-9)) / _METER_DECIBELS
        return (self._ink * round(_METER_CELLS * min(share, 1))).ljust(_METER_CELLS, self._blank)
