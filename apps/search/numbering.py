"""A document's number says whose it is, and whether it is the published one."""


def document_number(node_id: int, *, public: bool) -> int:
    return node_id * 2 + (not public)


def both_numbers(node_id: int) -> tuple[int, int]:
    return document_number(node_id, public=True), document_number(node_id, public=False)


def node_of(number: int) -> int:
    return number // 2


def is_public(number: int) -> bool:
    return number % 2 == 0
