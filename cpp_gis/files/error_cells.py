"""Cells that show a spreadsheet's error, such as ``#N/A``, in place of a value."""

import re

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without its result."""

# Nearly all errors, in any language, end in ! or ?. The exceptions are the words for "not available",
# LibreOffice's numbered errors, and the marks of a column that is too narrow.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d_a-z][^\sa-z!?]*[!?]"
    r"|#(N/A|NV|N/B|N/D|I/T|Н/Д|Δ/Υ|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|GETTING_DATA)"
    r"|(Err|Fehler) ?:\d{3}"
    r"|#{3,}"
)


def is_error(cell: str) -> bool:
    """Tell whether a cell's text is an error."""
    return bool(_ERROR.fullmatch(cell.strip()))


def error_fault(cell: str) -> str:
    """Say what is wrong with an error cell, and what to do."""
    if cell.strip() == UNCALCULATED:
        return "its formula was saved without a result. Open the file in a spreadsheet and save it again."
    return f"it shows the error {cell.strip()}. Mend its formula, or type the value."
