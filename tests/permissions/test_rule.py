"""The permission rule against a naive reading of it, which shares no code with it."""

import random
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv6Address

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.core.principal import OPERATOR, Principal
from apps.groups.models import ExplicitGroup, Membership
from apps.groups.services.ambient import IpGroupDetails, save_ip_group
from apps.roles.models import Assignment, Role
from apps.roles.permissions import Permission
from apps.roles.rule import children_holding, ids_holding, permissions_of, visible_children
from apps.tree.models import Kind, Node
from tests.support.access import READING

NAMES = sorted(name for permission in Permission for name in permission.names)
TO_VIEW = {Kind.DATAVERSE: "ViewUnpublishedDataverse", Kind.DATASET: "ViewUnpublishedDataset"}
USERS = ["@one", "@two", "@three"]
# Few, so that callers fall on the ends of ranges. The families share numbers, and text would sort them wrongly.
NUMBERS = [0xC0000200 + last for last in (1, 2, 9, 10, 11, 99, 100, 255)]
FAMILIES = [
    [IPv4Address(number) for number in NUMBERS],
    [IPv6Address(high + number) for high in (0, 0x20010DB8 << 96) for number in NUMBERS[::2]],
]


def add_node(parent, kind, **more):
    node = Node(kind=kind, **more)
    node.place_under(parent)
    node.save()
    return node


def add_group(owner, alias, members):
    group = ExplicitGroup.objects.create(owner=owner, alias=alias, identifier=f"&explicit/{owner.pk}-{alias}")
    Membership.objects.bulk_create(Membership(group=group, member=member) for member in members)
    return group.identifier


@dataclass
class Reference:
    nodes: dict
    ranges: dict = field(default_factory=dict)
    groups: dict = field(default_factory=dict)
    grants: list = field(default_factory=list)

    def is_in(self, who, assignee):
        if assignee == who.identifier:
            return True
        if who.preview_of:
            return False
        if assignee in self.groups:
            return any(self.is_in(who, member) for member in self.groups[assignee])
        if assignee in self.ranges and who.address:
            spans = [ends for ends in self.ranges[assignee] if ends[0].version == who.address.version]
            return any(min(ends) <= who.address <= max(ends) for ends in spans)
        return assignee == ":AllUsers" or (assignee == ":authenticated-users" and who.identifier in USERS)

    def permissions(self, who, node):
        if who.is_superuser:
            return set(NAMES)
        held = {name for to, names, on in self.grants if on == node and self.is_in(who, to) for name in names}
        if not node.permission_root:
            held |= self.permissions(who, self.nodes[node.parent_id])
        return held if who.identifier in USERS else held & READING

    def visible(self, who, parent):
        children = [node for node in self.nodes.values() if node.parent_id == parent.pk]
        return [node.pk for node in children if node.published_at or TO_VIEW[node.kind] in self.permissions(who, node)]


def random_tree(rng):
    nodes = [Node.objects.get(parent=None)]
    for _ in range(18):
        parent = rng.choice([node for node in nodes if node.kind != Kind.FILE][-5:])
        kind = Kind.FILE if parent.kind == Kind.DATASET else rng.choice([Kind.DATAVERSE, Kind.DATAVERSE, Kind.DATASET])
        is_root, published = kind == Kind.DATAVERSE and rng.random() < 0.35, kind != Kind.FILE and rng.random() < 0.3
        nodes.append(
            add_node(parent, kind, permission_root=is_root, published_at=timezone.now() if published else None)
        )
    return nodes


def random_site(rng):
    nodes = random_tree(rng)
    site = Reference({node.pk: node for node in nodes})
    for alias in "abc":
        spans = [rng.sample(rng.choice(FAMILIES), rng.choice([1, 2, 2])) for _ in range(2)]
        texts = [[str(end) for end in ends] for ends in spans]
        singles, pairs = [ends[0] for ends in texts if len(ends) == 1], [ends for ends in texts if len(ends) == 2]
        group = save_ip_group(OPERATOR, alias, IpGroupDetails(name=alias, addresses=singles, ranges=pairs))
        site.ranges[group.identifier] = spans
    assignees = [*USERS, ":guest", ":AllUsers", ":authenticated-users", *site.ranges]
    for alias in "abcdef":
        members = {*rng.sample(assignees, rng.randint(0, 2)), *list(site.groups)[-rng.randint(1, 4) :][:1]}
        assignees.append(add_group(nodes[0], alias, members))
        site.groups[assignees[-1]] = members
    for number in range(20):
        names = {*rng.sample(NAMES, 2), *rng.sample(sorted(READING), rng.randint(0, 1))}
        bits = sum(permission for permission in Permission if permission.names[0] in names)
        role = Role.objects.create(alias=f"role{number}", permission_bits=bits)
        assignee, node = rng.choice([*assignees, "!1"]), rng.choice(nodes)
        Assignment.objects.create(assignee=assignee, role=role, node=node)
        site.grants.append((assignee, names, node))
    return site


def random_callers(rng):
    def address():
        return rng.choice([None, *rng.choice(FAMILIES)])

    yield from (Principal(identifier=name, user_id=number, address=address()) for number, name in enumerate(USERS, 1))
    yield from (Principal(address=address()) for _ in range(3))
    yield Principal(identifier="!1", preview_of=1, address=address())
    yield Principal(identifier="@super", user_id=9, is_superuser=True)


@pytest.mark.parametrize("seed", range(15))
def test_the_rule_agrees_with_a_naive_reference(db, seed):
    rng = random.Random(seed)
    site = random_site(rng)
    for who in random_callers(rng):
        for node in site.nodes.values():
            assert set(permissions_of(who, node).names) == site.permissions(who, node), (who, node)
            if node.kind == Kind.DATAVERSE:
                listed = sorted(visible_children(who, node).values_list("pk", flat=True))
                assert listed == site.visible(who, node), (who, node)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("permission", [Permission.ADD_DATASET, Permission.VIEW_UNPUBLISHED_DATASET])
def test_the_rule_for_lists_agrees_with_it_too(db, seed, permission):
    rng = random.Random(seed)
    site = random_site(rng)
    nodes = list(site.nodes.values())[::-1]
    for who in random_callers(rng):
        held = {node for node in nodes if permission.names[0] in site.permissions(who, node)}
        assert ids_holding(who, permission, nodes) == {node.pk for node in held}, who
        for parent in {site.nodes[node.parent_id] for node in nodes if node.parent_id}:
            assert set(children_holding(who, permission, parent)) == {n for n in held if n.parent_id == parent.pk}


def queries_for_a_check(depth):
    """The role is granted `depth` dataverses up, to a group that holds the user `depth` groups down."""
    who = Principal(identifier="@one", user_id=1, address=FAMILIES[0][0])
    node = top = add_node(Node.objects.get(parent=None), Kind.DATAVERSE, permission_root=True)
    assignee = who.identifier
    for level in range(depth):
        node, assignee = add_node(node, Kind.DATAVERSE), add_group(top, f"level{level}", [assignee])
    draft = add_node(node, Kind.DATASET)
    Assignment.objects.create(assignee=assignee, role=Role.objects.get(alias="member"), node=top)
    permissions_of(who, top)  # loads the IP groups, which a process keeps
    with CaptureQueriesContext(connection) as check:
        assert set(permissions_of(who, draft).names) == READING
    with CaptureQueriesContext(connection) as listing:
        assert list(visible_children(who, node)) == [draft]
    return len(check), len(listing)


def test_a_check_takes_the_same_queries_at_any_depth(db):
    assert queries_for_a_check(1) == queries_for_a_check(5) == queries_for_a_check(45)
