from apps.ckan_api.actions.packages import PACKAGE
from apps.ckan_api.protocol.inputs import number
from apps.ckan_api.protocol.registry import writes
from apps.community.ratings import rate_dataset
from apps.core.principal import Principal
from apps.packages.repositories import find_package
from exporters.dataverse_json import Json


@writes(package=PACKAGE, rating=number("From 1 to 5.", required=True))
def rating_create(principal: Principal, package: str, rating: int) -> Json:
    """Rate a package, in place of the caller's earlier rating. Gives the average and the number of its ratings."""
    score = rate_dataset(principal, find_package(package), rating)
    return {"rating average": score.average, "rating count": score.count}
