"""Creators, contributors and funders."""

from exporters.agents import Agent, Kind, agents, funding
from exporters.datacite.vocabularies import CONTRIBUTOR_TYPES, UNAVAILABLE, term
from exporters.records import Fields
from exporters.xmlwriter import Element

_NAME_TYPES = {Kind.PERSON: "Personal", Kind.ORGANIZATION: "Organizational", Kind.UNKNOWN: ""}
_ROLES = {"producer": "Producer", "distributor": "Distributor", "datasetContact": "ContactPerson"}


def write_creators(creators: Element, fields: Fields) -> None:
    for author in agents(fields, "author") or [Agent(name=UNAVAILABLE, kind=Kind.UNKNOWN)]:
        _write_agent(creators.child("creator"), "creatorName", author)


def write_contributors(contributors: Element, fields: Fields) -> None:
    roles = [(role, agent) for field, role in _ROLES.items() for agent in agents(fields, field)]
    others = [agent for agent in agents(fields, "contributor") if agent.role != "Funder"]
    roles += [(term(CONTRIBUTOR_TYPES, agent.role) or "Other", agent) for agent in others]
    for role, agent in roles:
        _write_agent(contributors.child("contributor", contributorType=role), "contributorName", agent)


def write_funders(references: Element, fields: Fields) -> None:
    for funder, number in funding(fields):
        reference = references.child("fundingReference")
        reference.add("funderName", funder or UNAVAILABLE)
        reference.add("awardNumber", number)


def _write_agent(element: Element, name_tag: str, agent: Agent) -> None:
    element.add(name_tag, agent.name, nameType=_NAME_TYPES[agent.kind])
    element.add("givenName", agent.given)
    element.add("familyName", agent.family)
    element.add("nameIdentifier", agent.url or agent.identifier, nameIdentifierScheme=agent.scheme or "Other")
    element.add("affiliation", agent.affiliation)
