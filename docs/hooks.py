"""Makes the repository the root of the site, so that one link serves both it and plain Markdown.

The pages are those of the navigation. What they link to comes along: pictures, samples, scripts.
"""

import re
from pathlib import Path

import nbformat
from mkdocs.structure.files import File, Files, InclusionLevel
from nbconvert import MarkdownExporter

ROOT = Path(__file__).resolve().parents[1]
LINK = re.compile(r"\]\(([^)#:\s]+)")


def on_files(files, config):
    site = Files([file for file in files if file.src_dir != config.docs_dir])  # the theme's

    def add(path, content=None):
        name = path.relative_to(ROOT).as_posix()
        if not site.get_file_from_path(name):
            source = {"abs_src_path": str(path)} if content is None else {"content": content}
            site.append(File.generated(config, name, inclusion=InclusionLevel.NOT_IN_NAV, **source))

    def bring(folder, link):
        """A link to nothing is left for the strict build to report."""
        target = (folder / link).resolve()
        if target.is_dir():
            members = sorted(path for path in target.iterdir() if path.name[0] != ".")
            lines = [f"- [{one.name}]({bring(target, one.name)})" for one in members]
            add(target / "index.md", "\n".join([f"# {target.name}", "", *lines]))
            return f"{link}/index.md"
        if target.is_file():
            add(target)
        return re.sub(r"\.ipynb$", ".md", link)

    pages = {path: page_text(path, add) for path in map(ROOT.joinpath, named(config.nav))}
    for path in pages:
        add(path, "")
    for path, text in pages.items():
        file = site.get_file_from_path(path.relative_to(ROOT).as_posix())
        file.content_string = LINK.sub(lambda m, at=path.parent: f"]({bring(at, m[1])}", text)
    return site


def named(navigation):
    for item in navigation.values() if isinstance(navigation, dict) else navigation:
        yield from [item] if isinstance(item, str) else named(item)


def page_text(path, add):
    notebook = path.with_suffix(".ipynb")
    if notebook.exists():
        resources = {"unique_key": path.stem}
        text, made = MarkdownExporter().from_notebook_node(nbformat.read(notebook, 4), resources)
        for name, picture in made["outputs"].items():
            add(path.with_name(name), picture)
        return text.replace('<table border="1" class="dataframe">', "<table>")  # the theme's style
    text = path.read_text(encoding="utf-8")
    return with_docstrings(text) if path.name == "api.md" else text


def with_docstrings(text):
    """Follow each package's table of names with their full descriptions."""
    introduction, *sections = text.split("\n## ")
    for section in sections:
        package, names = section.split()[0], re.findall(r"^\| `(\w+)`", section, re.MULTILINE)
        introduction += f"\n## {section}\n" + "".join(f"\n::: {package}.{one}\n" for one in names)
    return introduction
