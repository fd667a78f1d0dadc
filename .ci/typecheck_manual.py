"""Run mypy on the Python examples of the manual and the notebooks.

Each example becomes a file whose line numbers are those of its page.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
PYTHON_BLOCK = re.compile(
    r"^```python(?: file=(?P<module>\w+)\.py)?[^\n]*\n(?P<code>.*?)^```",
    re.MULTILINE | re.DOTALL,
)
OPTIONS = "# mypy: allow-untyped-defs, warn-unused-ignores"

# An ignore comment that is not needed is an error, so each of these must be rejected.
MISTAKES = f"""{OPTIONS}
import staffopt

staffopt.slove  # type: ignore[attr-defined]
staffopt.read("day.xlsx").distnace  # type: ignore[attr-defined]
staffopt.solve("day.xlsx").objektive  # type: ignore[attr-defined]
staffopt.solve("day.xlsx", time_limit="1")  # type: ignore[arg-type]
"""


def examples() -> Iterator[tuple[str, str]]:
    """Yield a module name and the code for each example."""
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]:
        text = page.read_text("utf-8")
        for block in PYTHON_BLOCK.finditer(text):
            lines_before = text.count("\n", 0, block.start("code"))
            source = OPTIONS + "\n" * lines_before + block["code"]
            yield f"{page.stem}_{lines_before}", source
            if block["module"] and f"from {block['module']} import" in text:
                yield block["module"], source  # Another example imports this one.
    for notebook in sorted(ROOT.glob("docs/notebooks/*.ipynb")):
        cells = json.loads(notebook.read_text("utf-8"))["cells"]
        code = [
            "".join(each["source"]) for each in cells if each["cell_type"] == "code"
        ]
        yield notebook.stem, "\n".join([OPTIONS, *code])
    yield "mistakes", MISTAKES


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        for name, code in examples():
            path = Path(folder, f"{name.replace('-', '_')}.py")
            path.write_text(code, "utf-8")
        return subprocess.call([sys.executable, "-m", "mypy", folder], cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main())
