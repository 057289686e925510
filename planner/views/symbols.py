"""The colours and symbols of all maps, on screen and on paper. Symbols are SVG, 20 by 20."""

INK = "#1c2733"
SHADES = ("#e9f2f8", "#b0d2e8", "#70aed4", "#3585bf", "#0f559a")
DIVERGING = ("#b35806", "#f6c381", "#f7f7f5", "#a9cde5", "#2b75b3")
NO_DEMAND = "#dcdcd8"

_DIAMOND = '<path d="M10 .8 19.2 10 10 19.2 .8 10Z" fill="{}" stroke="{}"/>'
_SQUARE = '<rect x="3.5" y="3.5" width="13" height="13" rx="1.5" fill="{}" stroke="{}"/>'
_RING = '<circle cx="10" cy="10" r="9" fill="none" {}/>'

# Okabe and Ito's colours, and a shape for each, so that colour is never the only difference.
SYMBOLS = {
    "opened": _DIAMOND.format("#e69f00", INK),
    "kept": _SQUARE.format(INK, "#fff"),
    "closed": '<path d="M5 2l5 5 5-5 3 3-5 5 5 5-3 3-5-5-5 5-3-3 5-5-5-5Z" fill="#d55e00" '
    'stroke="#fff"/>',
    "unused": '<circle cx="10" cy="10" r="4" fill="#fff" stroke="#55616e"/>',
    "competitor": f'<path d="M10 2 19 18H1Z" fill="#cc79a7" stroke="{INK}"/>',
    "often": _DIAMOND.format("#fff", INK) + '<path d="M10 2 2 10 10 18Z" fill="#e69f00"/>',
    "seldom": _DIAMOND.format("#fff", INK),
    "doubtful": _SQUARE.format("#fff", "#d55e00") + '<path d="M4 4h6v12H4Z" fill="#d55e00"/>',
    "first": f'<circle cx="10" cy="10" r="7.5" fill="#009e73" stroke="{INK}"/>',
    "second": f'<path d="M1 3H19L10 19Z" fill="#f0e442" stroke="{INK}"/>',
}
MARKS = {
    "pin": _RING.format(f'stroke="{INK}"'),
    "keep": f'<rect x="1.5" y="1.5" width="17" height="17" fill="none" stroke="{INK}"/>',
    "ban": _RING.format('stroke="#b3261e"') + '<path d="M3.6 16.4 16.4 3.6" stroke="#b3261e"/>',
    "poor": _RING.format('stroke="#d55e00" stroke-dasharray="1.5 1.5"'),
    "full": _RING.format('stroke="#7a1fa2" stroke-width="2"'),
    "best": _RING.format('stroke="#00694c" stroke-dasharray="3 2"'),
}
