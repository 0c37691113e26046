"""The program's own source as syntax trees, for tests that sweep it for a kind of text."""

import ast
import functools
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


@functools.cache
def trees(*patterns):
    paths = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
    return [ast.parse(path.read_text(encoding="utf-8")) for path in paths]


def nodes(within, kind):
    return [node for tree in within for node in ast.walk(tree) if isinstance(node, kind)]


def texts(node):
    """Every string literal in the node. A blank of an f-string reads 1."""
    if isinstance(node, ast.JoinedStr):
        return ["".join(part.value if isinstance(part, ast.Constant) else "1" for part in node.values)]
    if isinstance(node, ast.Constant):
        return [node.value] if isinstance(node.value, str) else []
    return [text for child in ast.iter_child_nodes(node) for text in texts(child)]
