from apps.ckan_api.actions.packages import PACKAGE
from apps.ckan_api.protocol.inputs import choice, reference, text
from apps.ckan_api.protocol.registry import reads, writes
from apps.ckan_api.shapes.relationships import COMMENT, TYPE, relationship_json
from apps.community.relationships import OPPOSITES, Statement, relate, statements_about, unrelate
from apps.core.errors import NotFound
from apps.core.principal import Principal
from apps.packages.repositories import access_package, find_package
from exporters.dataverse_json import Json

ANY_TYPE = "relationships"
IDENTITY = {
    "subject": reference("The id or name of the package that is its subject."),
    "object": reference("The id or name of the package that is its object."),
    "type": TYPE,
}


@reads(
    id=PACKAGE,
    id2=text("Only those with this other package."),
    rel=choice("Only those of this type.", [*OPPOSITES, ANY_TYPE], default=ANY_TYPE),
)
def package_relationships_list(principal: Principal, id: str, id2: str | None, rel: str) -> list[Json]:
    """List a package's relationships, each with that package as its subject."""
    dataset, other = access_package(principal, id), access_package(principal, id2) if id2 else None
    found = statements_about(principal, dataset, other=other, relation=None if rel == ANY_TYPE else rel)
    if not found and rel != ANY_TYPE:
        raise NotFound("Relationship was not found.")
    return [relationship_json(one) for one in found]


@writes(**IDENTITY, comment=COMMENT)
def package_relationship_create(
    principal: Principal, subject: str, object: str, type: str, comment: str | None
) -> Json:
    """Relate two packages, both of which the caller may edit. If they are so related already, set the comment."""
    return relationship_json(relate(principal, _statement(subject, type, object, comment)))


@writes(**IDENTITY, comment=COMMENT)
def package_relationship_update(
    principal: Principal, subject: str, object: str, type: str, comment: str | None
) -> Json:
    """Change a relationship's comment."""
    return relationship_json(relate(principal, _statement(subject, type, object, comment), existing=True))


@writes(**IDENTITY)
def package_relationship_delete(principal: Principal, subject: str, object: str, type: str) -> None:
    """Remove a relationship."""
    unrelate(principal, _statement(subject, type, object))


def _statement(subject: str, type: str, object: str, comment: str | None = None) -> Statement:
    return Statement(find_package(subject), type, find_package(object), comment)
