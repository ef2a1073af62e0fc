from apps.native_api.resources import dataset_files
from tests.support.api import data


def test_an_upload_names_its_file_even_if_the_draft_is_deleted_before_the_answer(admin, monkeypatch):
    """The race is too narrow for parallel clients to hit reliably, so the second request is placed in it."""
    dataset, add_upload = admin.create_dataset(), dataset_files.add_upload
    admin.publish(dataset)

    def overtaken(*arguments, **options):
        added = add_upload(*arguments, **options)
        data(admin.delete(f"datasets/{dataset}/versions/:draft"))
        return added

    monkeypatch.setattr(dataset_files, "add_upload", overtaken)

    assert [file["label"] for file in data(admin.upload(f"datasets/{dataset}/add"))["files"]] == ["notes.txt"]
    assert admin.version(dataset)["files"] == []
