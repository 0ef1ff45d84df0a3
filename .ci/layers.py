"""Check that the C sources depend one way, as the table in docs/architecture.md says.

usage: layers.py [ROOT]

A folder of the table may include only those that it is built on, directly or not. Where a table
lists the folders inside one of those, each may include only those before it. No folders may form
a circle, and no circle of modules may be large.
"""
import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

TABLE = "docs/architecture.md"
HEADING = "| Folder | Built on | Job |"
INNER_TABLE = re.compile(r"^\| In `(.+?)/` .*\n((?:\|.*\n)+)", re.MULTILINE)
MAX_CIRCLE = 15
NOT_PRODUCT = re.compile(r"tests|examples|build(-.*)?|obj-.*|debian|\..*")

Graph = dict[str, set[str]]


class Include(NamedTuple):
    source: Path
    line: int
    header: Path

    def __str__(self) -> str:
        return f"{self.source}:{self.line}: includes {self.header}"


def read_table(root: Path) -> Graph:
    """All the folders that each one may use, itself included."""
    _, heading, rest = (root / TABLE).read_text().partition(HEADING)
    if not heading:
        sys.exit(f"{TABLE}: there is no table with the heading {HEADING}")
    allowed: Graph = {}
    for row in rest.partition("\n\n")[0].splitlines()[2:]:
        (folder,), below = (re.findall(r"`(.+?)/`", cell) for cell in row.split("|")[1:3])
        for each in below:
            if each not in allowed:
                sys.exit(f"{TABLE}: {folder} is built on {each}, which is not listed before it")
        allowed[folder] = {folder}.union(*(allowed[each] for each in below))
    return allowed


def find_sources(root: Path) -> list[Path]:
    return sorted(path.relative_to(root) for top in root.iterdir()
                  if not NOT_PRODUCT.fullmatch(top.name) for path in top.rglob("*.[ch]"))


def read_includes(root: Path, source: Path) -> Iterator[Include]:
    for number, line in enumerate((root / source).read_text().splitlines(), 1):
        found = re.match(r'\s*#\s*include\s*(["<])(.+?)[">]', line)
        if not found:
            continue
        is_quoted, name = found[1] == '"', found[2]
        # A bare name that is not in the tree is generated for that folder.
        is_beside = is_quoted and ((root / source.parent / name).exists() or "/" not in name)
        header = Path(os.path.normpath(source.parent / name if is_beside else name))
        if is_quoted or (root / header).exists():
            yield Include(source, number, header)


def find_circles(graph: Graph) -> list[list[str]]:
    reached: Graph = {}
    for start in graph:
        reached[start], waiting = set(), [start]
        while waiting:
            new = graph.get(waiting.pop(), set()) - reached[start]
            reached[start] |= new
            waiting += new
    circles = {frozenset(other for other in reached[node] if node in reached.get(other, ()))
               for node in graph}
    return sorted(sorted(circle) for circle in circles if len(circle) > 1)


def check_table(allowed: Graph, sources: list[Path], includes: list[Include]) -> Iterator[str]:
    def listed(path: Path) -> str:
        return next((str(folder) for folder in path.parents if str(folder) in allowed), "")

    for source in sources:
        if not listed(source):
            yield f"{source}: is in none of the folders that {TABLE} lists"
    for folder in sorted(allowed.keys() - set(map(listed, sources))):
        yield f"{TABLE}: lists {folder}, which has no sources"
    for include in includes:
        user = listed(include.source)
        if user and listed(include.header) not in allowed[user]:
            yield f"{include}, but {user} is not built on that"


def check_inner_tables(root: Path, includes: list[Include]) -> Iterator[str]:
    for parent, rows in INNER_TABLE.findall((root / TABLE).read_text()):
        order = [Path(parent, name) for name in re.findall(r"^\| `(.+?)/`", rows, re.MULTILINE)]
        for include in includes:
            user, used = include.source.parent, include.header.parent
            if user in order and used in order[order.index(user) + 1:]:
                yield f"{include}, which {TABLE} lists after it"


def parting(include: Include) -> tuple[str, str]:
    """The two folders where the paths part. A folder's own files count as one beside its others."""
    ends = include.source.parent, include.header.parent
    depth = len(Path(os.path.commonpath(ends)).parts) + 1
    user, used = (str(Path(*end.parts[:depth])) + "/*" * (len(end.parts) < depth) for end in ends)
    return user, used


def check_folders(includes: list[Include]) -> Iterator[str]:
    examples = {parting(include): include for include in reversed(includes)}
    graph: Graph = defaultdict(set)
    for user, used in examples:
        graph[user].add(used)
    for circle in find_circles(graph):
        yield "\n  ".join([f"these folders form a circle: {', '.join(circle)}"] + [
            str(include) for (user, used), include in sorted(examples.items())
            if user != used and user in circle and used in circle])


def check_modules(includes: list[Include]) -> Iterator[str]:
    graph: Graph = defaultdict(set)
    for include in includes:
        graph[str(include.source.with_suffix(""))].add(str(include.header.with_suffix("")))
    for circle in find_circles(graph):
        if len(circle) > MAX_CIRCLE:
            yield (f"{len(circle)} modules form a circle, and at most {MAX_CIRCLE} may: "
                   + ", ".join(circle))


def main(root: Path) -> int:
    sources = find_sources(root)
    includes = [include for source in sources for include in read_includes(root, source)]
    problems = [*check_table(read_table(root), sources, includes),
                *check_inner_tables(root, includes),
                *check_folders(includes), *check_modules(includes)]
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1] if len(sys.argv) > 1 else ".")))
