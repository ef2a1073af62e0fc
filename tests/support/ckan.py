"""Calls CKAN's actions as one of the API clients' users."""

from tests.support.api import unique


class Ckan:
    """`ckan.package_show(id="x")` gives the result, and `ckan.refused("package_show", 404, id="x")` the error."""

    def __init__(self, api):
        self.api = api

    def send(self, action, /, *, files=None, **given):
        headers = {"X-Dataverse-key": "", "Authorization": self.api.token or ""}
        body = {"data": given, "files": files} if files else {"json": given}
        return self.api.post(f"3/action/{action}", headers=headers, **body)

    def refused(self, action, status, /, **given):
        answer = self.send(action, **given)
        assert (answer.status_code, answer.json()["success"]) == (status, False), answer.text
        return answer.json()["error"]

    def __getattr__(self, action):
        def call(**given):
            answer = self.send(action, **given)
            assert (answer.status_code, answer.json()["success"]) == (200, True), answer.text
            return answer.json()["result"]

        return call

    def new_package(self, owner_org=None, **given):
        return self.package_create(**{"name": unique("package"), "owner_org": owner_org, **given})
