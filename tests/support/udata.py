"""Calls udata's API as one of the API clients' users."""

from tests.support.api import unique

REUSE = {"title": "Tide map", "description": "A map.", "url": "https://example.org/map", "type": "visualization"}


class Udata:
    """Each method checks the status and gives the JSON. A path is below /api/1/ unless it starts with 2/ or http."""

    def __init__(self, api):
        self.api, self.name = api, (api.identifier or "")[1:]

    def send(self, method, path, *, mask=None, **request):
        headers = {"X-Dataverse-key": "", "X-API-KEY": self.api.token or ""} | ({"X-Fields": mask} if mask else {})
        path = path if path.startswith("http") else f"{path}/" if path.startswith("2/") else f"1/{path}/"
        return self.api.request(method, path, headers=headers, **request)

    def call(self, method, path, status, **request):
        answer = self.send(method, path, **request)
        assert answer.status_code == status, answer.text
        assert status < 400 or answer.json()["message"]
        return None if status == 204 else answer.json()

    def get(self, path, status=200, /, mask=None, **params):
        return self.call("GET", path, status, mask=mask, params=params or None)

    def post(self, path, status=200, /, **body):
        return self.call("POST", path, status, json=body)

    def put(self, path, status=200, /, **body):
        return self.call("PUT", path, status, json=body)

    def delete(self, path, status=204):
        return self.call("DELETE", path, status)

    def upload(self, path, name="tides.csv", content=b"a,b\n1,2\n", status=201):
        return self.call("POST", path, status, files={"file": (name, content)})

    def listed(self, path, key, /, **params):
        return [item[key] for item in self.get(path, **params)["data"]]

    def new_organization(self, **body):
        return self.post("organizations", 201, **{"name": unique("Office "), "description": "An office."} | body)

    def new_dataset(self, organization=None, **body):
        given = {"title": unique("Tides "), "description": "Readings.", "organization": organization}
        return self.post("datasets", 201, **given | body)

    def new_link(self, dataset, **body):
        given = {"title": "Mirror", "url": "https://example.org/tides.json", "filetype": "remote"}
        return self.post(f"datasets/{dataset['id']}/resources", 201, **given | body)

    def new_reuse(self, **body):
        return self.post("reuses", 201, **REUSE | body)

    def new_discussion(self, subject, kind="Dataset", **body):
        given = {"title": "Units", "comment": "Metres?", "subject": {"class": kind, "id": subject["id"]}}
        return self.post("discussions", 201, **given | body)
