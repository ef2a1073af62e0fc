from apps.ckan_api.protocol.inputs import reference
from apps.ckan_api.protocol.registry import all_actions, reads
from apps.core.errors import NotFound, quoted
from apps.core.principal import Principal


@reads(name=reference("The action's name."))
def help_show(principal: Principal, name: str) -> str:
    """Describe an action and its inputs."""
    if name not in all_actions():
        raise NotFound(f"Action function {quoted(name)} does not exist.")
    return all_actions()[name].help
