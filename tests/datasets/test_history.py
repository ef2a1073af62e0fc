"""Random sequences of writes, held against a model in which a version is a plain copy."""

from dataclasses import dataclass, field, replace

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support.api import data
from tests.support.bodies import values_of
from tests.support.files import describe, replace_file

FILE_ACTIONS = ["replace", "describe", "restrict", "delete_file"]
ACTIONS = ["edit", "add_file", "major", "minor", "delete_draft", *FILE_ACTIONS]


@dataclass(frozen=True, order=True)
class File:
    id: int
    content: bytes
    description: str = ""
    restricted: bool = False


@dataclass(frozen=True)
class Version:
    title: str
    files: frozenset = frozenset()
    number: tuple = (None, None)

    @property
    def file_ids(self):
        return {file.id for file in self.files}


@dataclass
class Model:
    draft: Version | None
    released: list = field(default_factory=list)  # newest first

    def open_draft(self):
        return self.draft or replace(self.released[0], number=(None, None))

    def publish(self, bump):
        """Whether it is allowed."""
        last = self.released[0] if self.released else None
        if not self.draft or (last and bump == "minor" and last.file_ids != self.draft.file_ids):
            return False
        major, minor = last.number if last else (0, 0)
        number = (major, minor + 1) if last and bump == "minor" else (major + 1, 0)
        self.released, self.draft = [replace(self.draft, number=number), *self.released], None
        return True


def change_file(client, file, action, text):
    """What takes the file's place."""
    if action == "replace":
        return {replace(file, id=replace_file(client, file.id, "same-name.txt", text.encode()), content=text.encode())}
    if action == "describe":
        describe(client, file.id, description=text)
        return {replace(file, description=text)}
    if action == "restrict":
        data(client.put(f"files/{file.id}/restrict", json=not file.restricted))
        return {replace(file, restricted=not file.restricted)}
    data(client.delete(f"files/{file.id}"))
    return set()


def act(client, dataset, model, action, text, pick):
    if action == "edit":
        client.edit(dataset, {"fileAccessRequest": True}, title=text)
        model.draft = replace(model.open_draft(), title=text)
    elif action == "add_file":
        file = client.add_file(dataset, "same-name.txt", text.encode())
        model.draft = replace(model.open_draft(), files=model.open_draft().files | {File(file, text.encode())})
    elif action in FILE_ACTIONS:
        if files := model.open_draft().files:
            file = sorted(files)[pick % len(files)]
            model.draft = replace(model.open_draft(), files=files - {file} | change_file(client, file, action, text))
    elif action in ("major", "minor"):
        response = client.post(f"datasets/{dataset}/actions/:publish?type={action}")
        assert response.status_code == (200 if model.publish(action) else 403)
    elif model.released:  # before the first release, this would delete the dataset
        assert client.delete(f"datasets/{dataset}/versions/:draft").status_code == (200 if model.draft else 404)
        model.draft = None


def as_in_model(client, version):
    files = {file["dataFile"]["id"]: (file["description"], file["restricted"]) for file in version["files"]}
    assert len(files) == len(version["files"])
    return Version(
        values_of(version)["title"],
        frozenset(File(file, client.get(f"access/datafile/{file}").content, *said) for file, said in files.items()),
        (version.get("versionNumber"), version.get("versionMinorNumber")),
    )


# The examples share a database, but each has a dataset of its own.
@settings(max_examples=15, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(actions=st.lists(st.tuples(st.sampled_from(ACTIONS), st.integers(0, 2)), min_size=10, max_size=16))
def test_released_versions_never_change(admin, actions):
    dataset, model, first_seen = admin.create_dataset(title="First"), Model(Version("First")), {}
    for step, (action, pick) in enumerate([("add_file", 0), ("add_file", 0), *actions]):
        act(admin, dataset, model, action, f"Step {step}", pick)
        versions = data(admin.get(f"datasets/{dataset}/versions"))
        assert [as_in_model(admin, version) for version in versions] == list(
            filter(None, [model.draft, *model.released])
        )
        for version in versions[bool(model.draft) :]:
            del version["latestVersionPublishingState"]  # which is about the dataset
            assert first_seen.setdefault(version["id"], version) == version
