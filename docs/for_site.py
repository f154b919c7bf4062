"""Fits the pages and docstrings, which must also read well in the repository, for the site.

Run, it copies the pages to `build/pages`, with the README as the first.
"""

import re
import shutil
from pathlib import Path

import griffe

ROOT = Path(__file__).parents[1]
PAGES = ROOT / "build" / "pages"


class FencedExamples(griffe.Extension):
    """Marks the examples in docstrings as code."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            example = re.compile(r"^>>> .*(\n.+)*", re.MULTILINE)
            obj.docstring.value = example.sub(r"```pycon\n\g<0>\n```", obj.docstring.value)


def copy_pages():
    shutil.rmtree(PAGES, ignore_errors=True)
    shutil.copytree(ROOT / "docs" / "images", PAGES / "images")
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        text = re.sub(r'(\]\(|src=")(docs/|\.\./)', r"\1", page.read_text("utf-8"))
        (PAGES / page.name).write_text(text, "utf-8")


if __name__ == "__main__":
    copy_pages()
