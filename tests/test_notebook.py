import nbclient
import nbformat
import pytest

from .programs import ROOT


@pytest.mark.slow
@pytest.mark.long
def test_the_example_runs_and_shows_its_plots():
    notebook = nbformat.read(ROOT / "examples" / "from_model_to_plot.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(ROOT), timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    results = [output.data for output in outputs if output.output_type == "execute_result"]
    assert sum("application/vnd.holoviews_exec.v0+json" in data for data in results) == 8
    assert "image/png" in results[-1]
    printed = "".join(output.text for output in outputs if output.output_type == "stream")
    assert "100% |" in printed
    assert "warning" not in printed.lower()
