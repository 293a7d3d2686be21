"""Plus codes (Open Location Codes), such as 8FWH2224+2M, or 2224+2M near a known place."""

import re

from cpp_gis.options.kinds import Point

_DIGITS = "23456789CFGHJMPQRVWX"
# A full code has eight digits before the plus sign. The first two are 20 degrees each, so they end sooner.
_CODE = re.compile(
    rf"(?<![\w+])((?:[2-9C][2-9CFGHJMPQRV][{_DIGITS}]{{2}}|[{_DIGITS}]{{2}})?[{_DIGITS}]{{4}})"
    rf"\+([{_DIGITS}]{{2,7}})(?![\w+])"
)
_FULL = 8
_PAIRED = 10
_ROWS = 5
_COLUMNS = 4


def plus_code_in(text: str) -> str:
    """Return the first code in some text, or nothing. Without a letter it is two house numbers."""
    codes = (match[0] for match in _CODE.finditer(text.upper()))
    return next((code for code in codes if re.search("[A-Z]", code)), "")


def repeats_every(code: str) -> float:
    """Return the degrees after which a short code means another place, or 0 for a full code."""
    dropped = _FULL - code.index("+")
    return 400 / 20.0 ** (dropped // 2) if dropped else 0.0


def decode(code: str, near: Point) -> Point:
    """Return the middle of a code's cell. Of the cells that a short code can mean, take the nearest."""
    padded = _DIGITS[0] * (_FULL - code.index("+")) + code.replace("+", "")
    values = [_DIGITS.index(digit) for digit in padded]
    lat, lon = -90.0, -180.0
    height = width = 400.0
    for row, column in zip(values[0:_PAIRED:2], values[1:_PAIRED:2], strict=True):
        height = width = height / 20
        lat += row * height
        lon += column * width
    for value in values[_PAIRED:]:
        height /= _ROWS
        width /= _COLUMNS
        row, column = divmod(value, _COLUMNS)
        lat += row * height
        lon += column * width
    lat += height / 2
    lon += width / 2
    if period := repeats_every(code):
        lat += period * round((near[0] - lat) / period)
        lon += period * round((near[1] - lon) / period)
    return lat, (lon + 180) % 360 - 180
