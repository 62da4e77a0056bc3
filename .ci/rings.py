#!/usr/bin/env python3
"""Fails if the modules of a crate import one another in a ring, and shows each ring.

A module imports another if it names something that the other defines, in a `use` or in a path.
Re-exports are followed to the definition. Modules of tests and the paths in macros' `$crate`
are left out. Run it from anywhere; it needs no build.
"""

import re
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

Name = tuple[str, ...]

SKIPPED = r"""//[^\n]*|/\*.*?\*/|r(\#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'"""
TOKEN = re.compile(SKIPPED + r"|(?P<kept>\$?\w+|::|\S)", re.DOTALL)
TEST_ONLY = ["#", "[", "cfg", "(", "test", ")", "]"]


@dataclass
class Module:
    """The paths that a module names, and those of them that `use` gives a name of their own."""

    paths: list[Name] = field(default_factory=list)
    aliases: dict[str, Name] = field(default_factory=dict)


Crate = dict[Name, Module]


def tokens_of(file: Path) -> list[str]:
    matches = TOKEN.finditer(file.read_text(encoding="utf-8"))
    return [match["kept"] for match in matches if match["kept"]]


def block_end(tokens: list[str], start: int) -> int:
    """The index of the brace that closes the one at `start`."""
    depth = 0
    for index in range(start, len(tokens)):
        depth += (tokens[index] == "{") - (tokens[index] == "}")
        if depth == 0:
            return index
    return len(tokens)


def use_tree(tokens: list[str]) -> Iterator[tuple[str, Name]]:
    """Each name that a `use` brings in, with its path."""
    prefixes: list[Name] = [()]
    path: Name = ()
    alias = ""
    for before, token in zip(["", *tokens], [*tokens, ","], strict=True):
        if token == "{":
            prefixes.append(path)
        elif token in (",", "}"):
            if before not in (",", "{", "}"):
                yield alias or path[-1], path
            if token == "}":
                prefixes.pop()
            path, alias = prefixes[-1], ""
        elif before == "as":
            alias = token
        elif token not in ("::", "as") and not (token == "self" and path):
            path += (token,)


def scan(crate: Crate, name: Name, tokens: list[str], folder: Path) -> None:
    """Adds a module, and those within it, whose files are in `folder`."""
    module = crate[name] = Module()
    at = 0
    while at < len(tokens):
        token, end = tokens[at], at
        if token == "mod" and tokens[at + 2 : at + 3] in (["{"], [";"]):
            child, inline = tokens[at + 1], tokens[at + 2] == "{"
            end = block_end(tokens, at + 2) if inline else at + 2
            files = [folder / f"{child}.rs", folder / child / "mod.rs"]
            bodies = (
                [tokens[at + 3 : end]] if inline else [tokens_of(f) for f in files if f.is_file()]
            )
            if bodies and tokens[max(at - len(TEST_ONLY), 0) : at] != TEST_ONLY:
                scan(crate, (*name, child), bodies[0], folder / child)
        elif token == "use" and tokens[at + 1] != "<":
            end = tokens.index(";", at)
            for alias, path in use_tree(tokens[at + 1 : end]):
                module.aliases[alias] = path
                module.paths.append(path)
        else:
            while tokens[end + 1 : end + 2] == ["::"]:
                end += 2
            if end > at:
                module.paths.append(tuple(tokens[at : end + 1 : 2]))
        at = end + 1


def definer(crate: Crate, start: Name, path: Name, hops: int = 8) -> Name | None:
    """The module that defines what a path names, or none if another crate does."""
    here = start
    for index, word in enumerate(path):
        if word in ("crate", "super", "self"):
            here = {"crate": (), "super": here[:-1], "self": here}[word]
        elif (*here, word) in crate:
            here = (*here, word)
        elif word in crate[here].aliases and word != "*" and hops > 0:
            return definer(crate, here, crate[here].aliases[word] + path[index + 1 :], hops - 1)
        else:
            return here if index > 0 else None
    return here


def rings(root: Path) -> Iterator[list[Name]]:
    """A shortest ring through each module that is in one, unless an earlier ring has it."""
    crate: Crate = {}
    scan(crate, (), tokens_of(root), root.parent)
    imports: dict[Name, list[Name]] = {}
    for name, module in crate.items():
        found = (definer(crate, name, path) for path in module.paths)
        imports[name] = sorted({other for other in found if other is not None and other != name})
    shown: set[Name] = set()
    for start in sorted(crate):
        routes, seen = [[start]], {start}
        for route in routes:
            if start in imports[route[-1]] and start not in shown:
                shown.update(route)
                yield [*route, start]
            routes += [[*route, other] for other in imports[route[-1]] if other not in seen]
            seen.update(imports[route[-1]])


def check_itself() -> None:
    """A ring that goes through a re-export is found, and one in a test or a comment is not."""
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder) / "lib.rs"
        root.write_text("mod a { use crate::{B as C, b}; } mod b; pub use b::B;")
        for body, count in [
            ("fn f() { super::a::g() }", 1),
            ("// crate::a::g\n#[cfg(test)] mod tests { use crate::a::g; }", 0),
        ]:
            root.with_name("b.rs").write_text(f"pub struct B; {body}")
            if len(list(rings(root))) != count:
                sys.exit(f"the check is broken: it should find {count} ring(s) with {body!r}")


def main() -> int:
    check_itself()
    top = Path(__file__).resolve().parent.parent
    sources = [top.glob(f"{place}/src") for place in ("crates/*", "plugins/*", "xtask", "xtask/*")]
    roots = [
        folder / name for found in sources for folder in found for name in ("lib.rs", "main.rs")
    ]
    roots = sorted(root for root in roots if root.is_file())
    found = [(root, ring) for root in roots for ring in rings(root)]
    for root, ring in found:
        names = ("::".join(name) or root.stem for name in ring)
        print(f"{root.parent.relative_to(top)}: {' -> '.join(names)}")
    print(f"{len(found)} ring(s) of imports in {len(roots)} crates")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
