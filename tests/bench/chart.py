"""Draws bench.py's ratios as an SVG: a row for each query, with a dot for cold and one for warm."""

import math
from html import escape
from pathlib import Path

LEFT, SPAN, ROW, DECADES = 230, 480, 20, 3
COLOURS = {"cold": "#2b6cb0", "warm": "#c05621"}


def x_of(ratio):
    return LEFT + SPAN * min(max(math.log10(ratio), -0.1), DECADES) / DECADES


def text(x, y, words, style=""):
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(words)}</text>'


def draw(ratios, path):
    """ratios is {suite: {query: {mode: ratio}}}."""
    rows, y = [], 56
    for suite, queries in ratios.items():
        y += ROW + 4
        rows.append(text(12, y, suite, 'font-weight="bold"'))
        for name, by_mode in queries.items():
            y += ROW
            places = [x_of(ratio) for ratio in by_mode.values()]
            rows.append(text(24, y, name))
            rows.append(f'<path d="M{min(places):.0f} {y - 4}H{max(places):.0f}" stroke="#a0aec0" stroke-width="2"/>')
            for mode, x in zip(by_mode, places):
                rows.append(f'<circle cx="{x:.0f}" cy="{y - 4}" r="5" fill="{COLOURS[mode]}"/>')
    width, height = LEFT + SPAN + 40, y + 20
    frame = [
        f'<rect width="{width}" height="{height}" fill="white"/>',
        text(12, 24, "Times faster than the fastest peer on each query", 'font-size="15" font-weight="bold"'),
    ]
    for i, (mode, colour) in enumerate(COLOURS.items()):
        frame.append(text(width - 150 + 70 * i, 24, f"● {mode}", f'fill="{colour}"'))
    for tick in 1, 3, 10, 30, 100, 300, 1000:
        frame.append(f'<path d="M{x_of(tick):.0f} 62V{height - 10}" stroke="{"#4a5568" if tick == 1 else "#e2e8f0"}"/>')
        frame.append(text(x_of(tick), 54, f"{tick}x" + "+" * (tick == 10**DECADES), 'text-anchor="middle"'))
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif"'
    Path(path).write_text("\n".join([f'{head} font-size="12" fill="#1a202c">', *frame, *rows, "</svg>\n"]))
