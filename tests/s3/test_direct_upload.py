import hashlib
import json
import random
import re
from datetime import timedelta
from urllib.parse import parse_qs, urlsplit

import pytest
from django.db import connection
from django.db.models import F
from django.test.utils import CaptureQueriesContext

from apps.core import limits
from apps.files import verifying
from apps.files.models import UploadTicket
from apps.files.services import direct_adding
from tests.support.api import data, refusal
from tests.support.files import describe
from tests.support.s3 import PART, item_for, post_json_data, ticket_for
from tests.support.servers import REPOSITORY

SMALL = b"a,b\n1,2\n"
LARGE = random.Random(0).randbytes(PART + 1000)
either_size = pytest.mark.parametrize("content", [SMALL, LARGE], ids=["one part", "two parts"])


def add_files(api, dataset, *items, route="addFiles"):
    return post_json_data(api, f"datasets/{dataset}/{route}", items)


def only_file(api, dataset):
    (entry,) = api.version(dataset)["files"]
    return entry["dataFile"]


def editor_of(admin, dataset):
    user = admin.create_user()
    assignment = data(
        admin.post(f"datasets/{dataset}/assignments", json={"assignee": user.identifier, "role": "curator"})
    )
    return user, f"datasets/{dataset}/assignments/{assignment['id']}"


def signed_headers(url):
    return parse_qs(urlsplit(url).query)["X-Amz-SignedHeaders"][0].split(";")


def test_on_disk_there_is_no_direct_upload(admin, dataset):
    assert "Direct upload not supported" in refusal(admin.get(f"datasets/{dataset}/uploadurls?size=1"), 404)
    refusal(add_files(admin, dataset, {"storageIdentifier": "file://abc", "fileName": "a.txt"}), 400)


def test_nor_is_there_for_a_bucket_that_clients_cannot_reach(admin, bucket, dataset, settings):
    settings.S3_DIRECT = False
    assert "Direct upload not supported" in refusal(admin.get(f"datasets/{dataset}/uploadurls?size=1"), 404)


def test_the_urls_are_signed_for_the_size_and_for_the_header_that_clients_send(admin, bucket, dataset):
    """moto checks no signature. S3 does, and refuses an x-amz header that is not in it."""
    single, several = ticket_for(admin, dataset, PART), ticket_for(admin, dataset, PART + 1)

    assert set(single) == {"url", "partSize", "storageIdentifier"}
    assert signed_headers(single["url"]) == ["content-length", "host", "x-amz-tagging"]
    assert set(several) == {"urls", "partSize", "storageIdentifier", "complete", "abort"}
    assert [signed_headers(several["urls"][number]) for number in "12"] == [["content-length", "host"]] * 2


def test_parts_grow_by_whole_mib_to_stay_within_s3s_count(admin, bucket, dataset, monkeypatch):
    monkeypatch.setattr("apps.files.services.upload_tickets.MOST_PARTS", 10)
    ticket = ticket_for(admin, dataset, 10 * PART + 1)
    assert (ticket["partSize"], list(ticket["urls"])) == (6 * 2**20, list("123456789"))


@pytest.mark.parametrize(
    ("size", "status"), [("", 400), ("-1", 400), ("big", 400), (limits.UPLOAD_BYTES + 1, 413), (10**17, 413)]
)
def test_a_bad_size_is_refused(admin, bucket, dataset, size, status):
    assert "size" in refusal(admin.get(f"datasets/{dataset}/uploadurls", params={"size": size}), status).lower()


def test_several_uploads_become_files_in_dataverses_answer(admin, bucket, dataset):
    described = {"directoryLabel": "raw", "description": "First", "categories": ["Data"], "restrict": "true"}
    items = [
        bucket.send(admin, dataset, SMALL, "z.csv", **described),
        bucket.send(admin, dataset, LARGE, "large", mimeType="application/x-tides"),
        bucket.send(admin, dataset, b"", "empty"),
    ]

    answer = data(add_files(admin, dataset, *items))

    assert answer["Result"] == {"Total number of files": 3, "Number of files successfully added": 3}
    assert [one["storageIdentifier"] for one in answer["Files"]] == [item["storageIdentifier"] for item in items]
    assert {one["successMessage"] for one in answer["Files"]} == {"Added successfully to the dataset"}
    first, *_ = details = [one["fileDetails"] for one in answer["Files"]]
    assert [first[key] for key in ("directoryLabel", "description", "restricted")] == ["raw", "First", True]
    files = [one["dataFile"] for one in details]
    assert [file["contentType"] for file in files] == ["text/csv", "application/x-tides", "application/octet-stream"]
    assert [bucket.download(admin, file["id"]).content for file in files] == [SMALL, LARGE, b""]
    assert [key.startswith("uploads/") for key in bucket.objects()] == [False] * 3
    tags = [bucket.client.get_object_tagging(Bucket=bucket.name, Key=key)["TagSet"] for key in bucket.objects()]
    assert tags == [[{"Key": "dv-state", "Value": "kept"}]] * 3


@pytest.mark.parametrize(
    ("content", "kind"),
    [*((SMALL, kind) for kind in (None, "MD5", "SHA-1", "SHA-256", "SHA-512", "sha256")), (LARGE, "SHA-1")],
    ids=lambda value: len(value) if isinstance(value, bytes) else value,
)
def test_any_true_checksum_is_taken_and_the_md5_is_recorded(admin, bucket, dataset, content, kind):
    value = kind and hashlib.new(kind.replace("-", "").lower(), content).hexdigest().upper()
    checksum = kind and {"@type": kind, "@value": value}
    data(add_files(admin, dataset, bucket.send(admin, dataset, content, md5Hash=None, checksum=checksum)))

    assert only_file(admin, dataset)["checksum"] == {"type": "MD5", "value": hashlib.md5(content).hexdigest()}


@either_size
@pytest.mark.parametrize("kind", ["MD5", "SHA-512"])
def test_one_false_checksum_refuses_them_all_and_they_can_be_named_again(admin, bucket, dataset, content, kind):
    good, other = bucket.send(admin, dataset, b"good"), bucket.send(admin, dataset, content, "other.bin")
    false = other | {"md5Hash": None, "checksum": {"@type": kind, "@value": "0" * 32}}
    waiting = bucket.objects()

    assert f"The {kind} of 'other.bin' is " in refusal(add_files(admin, dataset, good, false), 400)
    assert (admin.version(dataset)["files"], bucket.objects()) == ([], waiting)
    assert len(data(add_files(admin, dataset, good, other))["Files"]) == 2


def test_the_etag_of_several_parts_does_not_pass_for_an_md5(admin, bucket, dataset):
    parts = hashlib.md5(LARGE[:PART]).digest() + hashlib.md5(LARGE[PART:]).digest()
    item = bucket.send(admin, dataset, LARGE, md5Hash=f"{hashlib.md5(parts).hexdigest()}-2")
    assert "The MD5 of" in refusal(add_files(admin, dataset, item), 400)


def test_an_md5_that_the_etag_confirms_costs_no_full_read(admin, bucket, dataset, monkeypatch):
    item, read_pieces, lengths = bucket.send(admin, dataset, LARGE[:PART]), verifying.read_pieces, []
    monkeypatch.setattr(verifying, "read_pieces", lambda *asked: lengths.append(asked[2]) or read_pieces(*asked))

    data(add_files(admin, dataset, item))

    assert lengths == [verifying.HEAD_BYTES]


def test_the_signed_url_cannot_change_a_file_afterwards(admin, bucket, dataset):
    ticket = ticket_for(admin, dataset, 5)
    bucket.put(ticket, b"first")
    data(add_files(admin, dataset, item_for(ticket, b"first")))

    bucket.put(ticket, b"later")

    assert "has been used" in refusal(add_files(admin, dataset, item_for(ticket, b"later")), 400)
    assert bucket.download(admin, only_file(admin, dataset)["id"]).content == b"first"


def test_of_two_calls_with_one_upload_the_loser_harms_nothing(admin, bucket, dataset, monkeypatch):
    """The second call is placed between the first one's copy and its transaction."""
    item, use_up = bucket.send(admin, dataset, SMALL), direct_adding._use_up

    def overtaken(*arguments):
        monkeypatch.setattr(direct_adding, "_use_up", use_up)
        file = data(add_files(admin, dataset, item))["Files"][0]["fileDetails"]["dataFile"]
        won.append(file["storageIdentifier"].rpartition(":")[2])
        use_up(*arguments)

    won = []
    monkeypatch.setattr(direct_adding, "_use_up", overtaken)

    assert "has just used" in refusal(add_files(admin, dataset, item), 400)
    assert [key.partition("/")[2] for key in bucket.objects()] == won


def test_an_upload_of_another_size_is_refused(admin, bucket, dataset):
    ticket = ticket_for(admin, dataset, 5)
    key = urlsplit(ticket["url"]).path.removeprefix(f"/{bucket.name}/")
    bucket.client.put_object(Bucket=bucket.name, Key=key, Body=b"more than five")  # as if S3 ignored the signed length
    message = refusal(add_files(admin, dataset, item_for(ticket, b"more than five")), 400)
    assert message == "'notes.txt' has 14 bytes, but its upload was requested for 5."


@either_size
def test_an_upload_that_never_came_is_refused(admin, bucket, dataset, content):
    item = item_for(ticket_for(admin, dataset, len(content)), content)
    assert "has not been uploaded" in refusal(add_files(admin, dataset, item), 400)


def test_an_identifier_serves_only_its_user_and_its_dataset(admin, bucket, dataset):
    (editor, _), other = editor_of(admin, dataset), admin.create_dataset()
    item = bucket.send(editor, dataset, SMALL)
    admin.add_file(other)
    of_a_file = item | {"storageIdentifier": only_file(admin, other)["storageIdentifier"]}

    for named in (item, bucket.send(admin, other, SMALL), of_a_file):
        assert "was not issued to you for this dataset" in refusal(add_files(admin, dataset, named), 400)
    assert "more than once" in refusal(add_files(editor, dataset, item, item), 400)
    data(add_files(editor, dataset, item))


def test_only_an_editor_may_upload_and_only_while_being_one(admin, guest, stranger, bucket, dataset):
    editor, assignment = editor_of(admin, dataset)
    item = bucket.send(editor, dataset, SMALL)
    data(admin.delete(assignment))

    refusal(guest.get(f"datasets/{dataset}/uploadurls?size=1"), 401)
    refusal(stranger.get(f"datasets/{dataset}/uploadurls?size=1"), 403)
    refusal(add_files(editor, dataset, item), 403)


def test_a_ticket_expires_and_is_then_forgotten(admin, bucket, dataset):
    item = bucket.send(admin, dataset, SMALL)
    UploadTicket.objects.update(created_at=F("created_at") - timedelta(seconds=limits.DIRECT_UPLOAD_SECONDS + 1))

    assert "expired" in refusal(add_files(admin, dataset, item), 400)
    newer = ticket_for(admin, dataset, 1)["storageIdentifier"]
    assert [ticket.identifier for ticket in UploadTicket.objects.all()] == [newer]


def test_a_waiting_upload_does_not_keep_its_dataset_from_being_deleted(admin, bucket, dataset):
    bucket.send(admin, dataset, SMALL)
    data(admin.delete(f"datasets/{dataset}"))
    assert not UploadTicket.objects.exists()


def test_parts_are_joined_only_by_their_owner_and_only_with_every_etag(admin, bucket, dataset):
    ticket, (editor, _) = ticket_for(admin, dataset, len(LARGE)), editor_of(admin, dataset)
    etags, complete = bucket.put(ticket, LARGE), admin.url + ticket["complete"]

    assert "not issued to you" in refusal(editor.put(complete, json=etags), 400)
    assert "not issued to you" in refusal(editor.delete(admin.url + ticket["abort"]), 400)
    assert "each part from 1 to 2" in refusal(admin.put(complete, json={"1": etags["1"]}), 400)
    assert "InvalidPart" in refusal(admin.put(complete, json=etags | {"2": etags["1"]}), 400)
    for malformed in ([], etags | {"2": None}, etags | {"2": "<\x01"}):
        refusal(admin.put(complete, json=malformed), 400)
    data(admin.put(complete, json=etags))
    data(admin.put(complete, json=etags))
    data(add_files(admin, dataset, item_for(ticket, LARGE)))


def test_an_aborted_upload_leaves_nothing(admin, bucket, dataset):
    ticket = ticket_for(admin, dataset, len(LARGE))
    etags = bucket.put(ticket, LARGE)
    assert len(bucket.unfinished()) == 1

    assert admin.delete(admin.url + ticket["abort"]).status_code == 204

    assert (bucket.unfinished(), bucket.objects()) == ([], set())
    refusal(admin.put(admin.url + ticket["complete"], json=etags), 400)


def test_files_are_replaced_and_one_with_the_same_bytes_is_left_alone(admin, bucket, dataset):
    same, old = admin.add_file(dataset, "same.txt", b"same"), admin.add_file(dataset, "old.txt", b"old", restrict=True)
    admin.publish(dataset)
    items = [
        bucket.send(admin, dataset, b"same", "same.txt", fileToReplaceId=same),
        bucket.send(admin, dataset, b"newer", "new.txt", fileToReplaceId=old),
    ]

    answer = data(add_files(admin, dataset, *items, route="replaceFiles"))

    assert answer["Result"] == {"Total number of files": 2, "Number of files successfully replaced": 1}
    assert "duplicate content" in answer["Files"][0]["errorMessage"]
    new, kept = admin.version(dataset)["files"]
    assert answer["Files"][1]["fileDetails"] == new
    assert (new["restricted"], new["dataFile"]["previousDataFileId"], kept["dataFile"]["id"]) == (True, old, same)
    assert [bucket.download(admin, file).content for file in (old, new["dataFile"]["id"])] == [b"old", b"newer"]
    assert len(bucket.objects()) == 3


def test_the_queries_of_replacing_do_not_grow_with_the_files(admin, bucket):
    def queries(each):
        """Replaces released files, released ones that the draft has renamed, and the draft's own."""
        dataset = admin.create_dataset()
        olds = [admin.add_file(dataset) for _ in range(2 * each)]
        admin.publish(dataset)
        for old in olds[:each]:
            describe(admin, old, label=f"{old}.txt")
        olds += [admin.add_file(dataset) for _ in range(each)]
        items = [bucket.send(admin, dataset, b"new", f"new{old}.txt", fileToReplaceId=old) for old in olds]
        with CaptureQueriesContext(connection) as captured:
            data(add_files(admin, dataset, *items, route="replaceFiles"))
        assert {file["label"] for file in admin.version(dataset)["files"]} == {f"new{old}.txt" for old in olds}
        assert len(admin.version(dataset, "1.0")["files"]) == 2 * each
        return len(captured)

    assert queries(3) == queries(1)


def test_a_replacement_that_fails_undoes_the_others(admin, bucket, dataset):
    old, foreign = admin.add_file(dataset), admin.add_file(admin.create_dataset())
    first, second = bucket.send(admin, dataset, b"1", fileToReplaceId=old), bucket.send(admin, dataset, b"2")
    before = bucket.objects()

    for target in (old, foreign):
        refused = add_files(admin, dataset, first, second | {"fileToReplaceId": target}, route="replaceFiles")
        assert f"File {target} is not in the dataset's latest version" in refusal(refused, 400)
    assert (only_file(admin, dataset)["id"], bucket.objects()) == (old, before)


def test_add_and_replace_take_a_direct_upload_too(admin, bucket, dataset):
    added = data(post_json_data(admin, f"datasets/{dataset}/add", bucket.send(admin, dataset, b"one")))
    path = f"files/{added['files'][0]['dataFile']['id']}/replace"

    assert "duplicate content" in refusal(post_json_data(admin, path, bucket.send(admin, dataset, b"one")), 400)
    assert "not unpacked" in refusal(post_json_data(admin, path, bucket.send(admin, dataset, b"z", unzip=True)), 400)
    data(post_json_data(admin, path, bucket.send(admin, dataset, b"two")))
    assert bucket.download(admin, only_file(admin, dataset)["id"]).content == b"two"


@pytest.mark.parametrize(
    ("route", "change", "cause"),
    [
        ("addFiles", {"storageIdentifier": None}, "storageIdentifier"),
        ("addFiles", {"fileName": None}, "fileName"),
        ("addFiles", {"fileName": "../up.txt"}, "File name"),
        ("addFiles", {"checksum": {"@type": "CRC32", "@value": "0"}}, "CRC32"),
        ("addFiles", {"checksum": {"@type": "SHA-1"}}, "@value"),
        ("addFiles", {"checksum": {"@type": "SHA-1", "@value": "0"}}, "not both"),
        ("addFiles", {"fileToReplaceId": 1}, "fileToReplaceId"),
        ("replaceFiles", {}, "fileToReplaceId"),
    ],
)
def test_a_bad_item_is_refused_with_its_cause(admin, bucket, dataset, route, change, cause):
    assert cause in refusal(add_files(admin, dataset, bucket.send(admin, dataset, SMALL) | change, route=route), 400)


@pytest.mark.parametrize("json_data", [[], {"fileName": "a"}, [None], ["a"], "a"])
def test_json_data_must_be_a_list_of_objects(admin, dataset, json_data):
    assert "jsonData" in refusal(post_json_data(admin, f"datasets/{dataset}/addFiles", json_data), 400)


def test_s3_out_of_reach_adds_nothing(admin, bucket, dataset, cut_off):
    item = bucket.send(admin, dataset, SMALL)
    cut_off()

    assert "Could not connect" in refusal(add_files(admin, dataset, item), 503)
    assert "Could not connect" in refusal(admin.get(f"datasets/{dataset}/uploadurls?size={PART + 1}"), 503)
    assert admin.version(dataset)["files"] == []


def test_the_documented_lifecycle_rule_covers_abandoned_uploads_and_no_file(admin, bucket, dataset):
    rules = json.loads(re.search(r'\{\s*"Rules".*?\n\}', (REPOSITORY / "docs/storage.md").read_text(), re.DOTALL)[0])
    bucket.client.put_bucket_lifecycle_configuration(Bucket=bucket.name, LifecycleConfiguration=rules)
    (expiring,) = (rule for rule in rules["Rules"] if "Expiration" in rule)
    data(add_files(admin, dataset, bucket.send(admin, dataset, SMALL)))
    files = bucket.objects()
    bucket.send(admin, dataset, b"abandoned")

    assert (
        {key for key in bucket.objects() if not key.startswith(expiring["Filter"]["Prefix"])}
        == files
        != bucket.objects()
    )
    assert expiring["Expiration"]["Days"] * 86_400 > limits.DIRECT_UPLOAD_SECONDS
