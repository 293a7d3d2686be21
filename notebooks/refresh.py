"""Run the notebooks and store their outputs, small enough for git: python notebooks/refresh.py"""

import base64
import io
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

NOTEBOOKS = sorted(Path(__file__).parent.glob("*.ipynb"))
COLOURS = 64


def run(path):
    """Return the notebook with fresh outputs. A cell that fails raises."""
    notebook = nbformat.read(path, as_version=4)
    return NotebookClient(notebook, record_timing=False, coalesce_streams=True).execute()


def shrink(notebook):
    """Drop the map pages, which viewers on the web do not run, and give the pictures a palette."""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [
                out for out in cell.outputs if "<iframe" not in out.get("data", {}).get("text/html", "")
            ]
            for data in (out.data for out in cell.outputs if "image/png" in out.get("data", {})):
                data["image/png"] = with_palette(data["image/png"])
    return notebook


def with_palette(encoded):
    picture, smaller = Image.open(io.BytesIO(base64.b64decode(encoded))), io.BytesIO()
    picture.convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE).save(smaller, "png", optimize=True)
    return base64.b64encode(smaller.getvalue()).decode()


if __name__ == "__main__":
    for path in NOTEBOOKS:
        nbformat.write(shrink(run(path)), path)
