import ast
from pathlib import Path

from apps.ckan_api.protocol.registry import all_actions


def called_names(source):
    """As `ckan.name(...)`, or as the first argument of `send`. A refusal alone does not count."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            yield node.func.attr
            if node.func.attr == "send" and node.args and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value


def test_every_action_is_called_by_name_in_some_test():
    called = {name for path in Path(__file__).parent.rglob("*.py") for name in called_names(path.read_text())}
    assert sorted(all_actions().keys() - called) == []
