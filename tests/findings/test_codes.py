"""Every finding has a code that users can look up and accept, and every code has a use."""

import ast
from pathlib import Path

from streamgeo.findings.codes import CODES

ROOT = Path(__file__).parents[2]
NODES = [
    node
    for path in (ROOT / "streamgeo").rglob("*.py")
    if path.parent.name not in ("codes", "engine")
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
]


def test_every_code_that_is_raised_is_declared():
    calls = (node for node in NODES if isinstance(node, ast.Call) and node.args)
    firsts = [call.args[0] for call in calls if getattr(call.func, "id", "") in ("flag", "Finding")]
    raised = {first.value for first in firsts if isinstance(first, ast.Constant)}
    assert len(raised) > 50 and not raised - CODES.keys()


def test_every_declared_code_is_raised():
    texts = {node.value for node in NODES if isinstance(node, ast.Constant)}
    put_together = {
        *(f"flow-{often}{side}-tables" for often in ("", "often-") for side in ("above", "below"))
    }
    assert not CODES.keys() - texts - put_together
