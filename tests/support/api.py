"""One client for the application in this process and for a live server."""

import json
import uuid

import httpx

from tests.support.bodies import dataset_body, dataverse_body, version_body

PASSWORD = "a long test password"


def data(response, status=200):
    """What the envelope of a successful answer holds."""
    assert response.status_code == status, response.text
    assert response.json()["status"] == "OK"
    return response.json()["data"]


def refusal(response, status):
    """The message in the envelope of a refusal."""
    assert response.status_code == status, response.text
    assert response.json()["status"] == "ERROR"
    return response.json()["message"]


def unique(prefix):
    return prefix + uuid.uuid4().hex[:8]


class Api(httpx.Client):
    """Paths are relative to /api/. The named methods are steps that must succeed, for setting a test up."""

    def __init__(self, url, token=None, *, transport=None, identifier=None):
        headers = {"X-Dataverse-key": token} if token else {}
        super().__init__(base_url=f"{url}/api/", headers=headers, transport=transport, timeout=90, trust_env=False)
        self.url, self.token, self.transport, self.identifier = url, token, transport, identifier

    def using(self, token, identifier=None):
        """A client of the same site with another token, or with None a guest."""
        return Api(self.url, token, transport=self.transport, identifier=identifier)

    def set_setting(self, name, value):
        data(self.put(f"admin/settings/{name}", content=value))

    def create_user(self, name=None, password=""):
        name = name or unique("user")
        self.set_setting("BuiltinUsers.KEY", "test-key")
        profile = {"userName": name, "firstName": "Test", "lastName": name, "email": f"{name}@example.org"}
        created = data(self.post("builtin-users", params={"key": "test-key", "password": password}, json=profile))
        return self.using(created["apiToken"], f"@{name}")

    def create_dataverse(self, parent="root", *, published=True, alias=None, **more):
        """Returns the alias."""
        alias = alias or unique("lab")
        data(self.post(f"dataverses/{parent}", json=dataverse_body(alias, **more)), 201)
        if published:
            data(self.post(f"dataverses/{alias}/actions/:publish"))
        return alias

    def create_dataset(self, parent="root", beside=None, **values):
        """Returns the id."""
        return data(self.post(f"dataverses/{parent}/datasets", json=dataset_body(beside, **values)), 201)["id"]

    def pid(self, dataset):
        found = data(self.get(f"datasets/{dataset}", params={"excludeFiles": True}))
        return f"{found['protocol']}:{found['authority']}/{found['identifier']}"

    def version(self, dataset, version=":latest"):
        return data(self.get(f"datasets/{dataset}/versions/{version}"))

    def edit(self, dataset, beside=None, **values):
        return data(self.put(f"datasets/{dataset}/versions/:draft", json=version_body(beside, **values)))

    def upload(self, path, name="notes.txt", content=b"some notes\n", **json_data):
        """Returns the response, whatever it is."""
        return self.post(path, files={"file": (name, content)}, data={"jsonData": json.dumps(json_data)})

    def add_file(self, dataset, name="notes.txt", content=b"some notes\n", **json_data):
        """Returns the id."""
        return data(self.upload(f"datasets/{dataset}/add", name, content, **json_data))["files"][0]["dataFile"]["id"]

    def publish(self, dataset, bump="major"):
        return data(self.post(f"datasets/{dataset}/actions/:publish", params={"type": bump}))["latestVersion"]
