import pytest

from tests.support.api import data, refusal


@pytest.fixture
def add(admin):
    return f"datasets/{admin.create_dataset()}/add"


def added(response):
    return data(response)["files"][0]


def upload_as(client, path, disposition):
    body = b'--x\r\nContent-Disposition: form-data; name="file"; ' + disposition + b"\r\n\r\ntext\r\n--x--\r\n"
    return client.post(path, content=body, headers={"Content-Type": "multipart/form-data; boundary=x"})


@pytest.mark.parametrize(
    "name", ["marée – 2024.txt", "voilà", "潮汐 🌊.csv", "R&reg.txt", "50%25; a+b#.txt", ".hidden"]
)
def test_a_name_is_kept_to_the_letter(admin, add, name):
    assert added(admin.upload(add, name))["label"] == name


@pytest.mark.parametrize(
    ("disposition", "label"),
    [
        (b"filename*=UTF-8''%E6%BD%AE.txt", "潮.txt"),
        (b'filename="../../outside.txt"', "outside.txt"),
        (rb'filename="C:\\Users\\me\\a.txt"', "a.txt"),
    ],
)
def test_the_name_is_read_from_the_header_without_the_clients_folders(admin, add, disposition, label):
    assert added(upload_as(admin, add, disposition))["label"] == label


@pytest.mark.parametrize("disposition", [b'filename="mar\xe9e.txt"', b'filename=""', b"filename*=unheard-of''a.txt"])
def test_an_unreadable_name_is_refused(admin, add, disposition):
    assert "file name in UTF-8" in refusal(upload_as(admin, add, disposition), 400)


@pytest.mark.parametrize(
    ("folder", "kept"),
    [("données/2024", "données/2024"), ("/a//./b/", "a/b"), ("a\\b", "a/b"), (".", None), ("", None)],
)
def test_a_folder_has_one_spelling(admin, add, folder, kept):
    assert added(admin.upload(add, directoryLabel=folder)).get("directoryLabel") == kept


@pytest.mark.parametrize(
    ("details", "cause"),
    [
        ({"label": ".."}, "more than dots"),
        ({"label": "a/b.txt"}, "holds '/'"),
        ({"label": "a\r\nb.txt"}, "control code"),
        ({"label": "a" * 256}, "longer than 255"),
        ({"directoryLabel": "a/../b"}, "more than dots"),
        ({"directoryLabel": "C:/data"}, "holds ':'"),
        ({"directoryLabel": "a/" * 129}, "longer than 255"),
    ],
)
def test_a_name_that_is_unsafe_as_a_path_is_refused(admin, add, details, cause):
    assert cause in refusal(admin.upload(add, **details), 400)


@pytest.mark.parametrize(
    "names",
    [
        ["a.txt", "a-1.txt", "a-2.txt"],
        ["a-7.txt", "a-8.txt"],
        ["a.tar.gz", "a-1.tar.gz"],
        ["README", "README-1"],
        ["a" * 251 + ".txt", "a" * 249 + "-1.txt"],
    ],
)
def test_a_name_that_is_taken_in_its_folder_gets_a_number(admin, add, names):
    assert [added(admin.upload(add, names[0]))["label"] for _ in names] == names
    assert added(admin.upload(add, names[0], directoryLabel="other"))["label"] == names[0]
