"""List the places in a file that Cosmic Ray can change, and plant a fault at one."""

import random
import re
from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import parso
from cosmic_ray.ast import ast_nodes
from cosmic_ray.operators.provider import OperatorProvider

# These changes mostly just raise an error, which would flatter the score.
CRUDE = re.compile(r"Variable|Decorator|Shift|_Bit|_Is|_(Mod|FloorDiv|Pow)$")
KEPT = "Is_IsNot", "IsNot_Is", "BitOr_BitAnd", "BitAnd_BitOr"
OPERATORS = [
    OperatorProvider()[name]()
    for name in OperatorProvider()
    if not CRUDE.search(name) or name.endswith(KEPT)
]


class Line(NamedTuple):
    """A line, named so that it stays the same when other code moves."""

    file: str
    owner: str  # the function, class or constant that it belongs to
    text: str
    repeat: int  # tells apart equal lines of one owner


def lines_of(file):
    """Name each line of a file, by its number."""
    source = Path(file).read_text(encoding="utf-8")
    tree, seen, lines = parso.parse(source), Counter(), {}
    for number, text in enumerate(source.splitlines(), 1):
        leaf = tree.get_leaf_for_position((number, len(text)), include_prefixes=True)
        node = leaf.search_ancestor("funcdef", "classdef")
        node = node or leaf.search_ancestor("simple_stmt") or leaf
        name = getattr(node, "name", node.get_first_leaf()).value
        key = file, name, text.strip()
        lines[number] = Line(*key, seen[key])
        seen[key] += 1
    return lines


class Mutant(NamedTuple):
    """A place, and the changes that could be made there."""

    name: str
    line: Line
    number: int
    node: int
    changes: list

    def source(self):
        """Give the file with the change that the name seeds, or None if none parses."""
        original = Path(self.line.file).read_text(encoding="utf-8")
        order = random.Random(self.name).sample(self.changes, len(self.changes))
        for operator, index in order:
            tree = parso.parse(original)
            node = list(ast_nodes(tree))[self.node]
            siblings = node.parent.children
            at = [sibling is node for sibling in siblings].index(True)
            siblings[at] = operator.mutate(node, index)
            with suppress(SyntaxError):
                compile(tree.get_code(), self.line.file, "exec")
                return tree.get_code()


def mutants_of(file):
    """Give one mutant for each place in a file."""
    source, lines = Path(file).read_text(encoding="utf-8"), lines_of(file)
    for k, node in enumerate(ast_nodes(parso.parse(source))):
        places = defaultdict(list)
        for operator in [] if is_declaration(node) else OPERATORS:
            for index, (start, _) in enumerate(operator.mutation_positions(node)):
                places[start].append((operator, index))
        for (number, column), changes in places.items():
            line = lines[number]
            column -= source.splitlines()[number - 1].index(line.text)
            name = "|".join(map(str, [*line, column, node.type]))
            yield Mutant(name, line, number, k, changes)


def is_declaration(node):
    """Tell whether a node is part of a type or a decorator, or a signature's `*`."""
    if node == "*" and node.parent.type == "parameters":
        return True
    while parent := node.parent:
        if parent.type == "annassign":
            return parent.children[1] is node or "TypeAlias" in parent.get_code()
        if parent.type in ("tfpdef", "decorator"):
            return True
        if parent.type == "funcdef" and parent.annotation is node:
            return True
        node = parent
    return False
