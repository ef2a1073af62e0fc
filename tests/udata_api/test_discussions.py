from apps.core import limits
from tests.udata_api import keys


def test_a_discussion_is_started_answered_and_closed(head, editor, outsider, public, org, mail):
    dataset = editor.new_dataset(org)
    started = outsider.new_discussion(dataset, extras={"row": 3})
    assert (started["subject"], started["extras"]) == ({"class": "Dataset", "id": dataset["id"]}, {"row": 3})
    assert set(mail()) == {head.name, editor.name}
    editor.post(started["url"], comment="Yes, metres.", organization=org)
    told = mail()
    assert set(told) == {head.name, outsider.name}
    assert "Yes, metres." in told[outsider.name].body
    assert set(outsider.post(started["url"], 400)["errors"]) == {"comment"}
    assert [one.get(started["url"])["permissions"]["close"] for one in (outsider, head, public)] == [True, True, False]
    head.post(started["url"], close=True, organization=org)
    assert "closed" in mail()[outsider.name].subject
    (closed,) = public.get(f"organizations/{org}/discussions")
    assert keys.missing(closed, keys.DISCUSSION) == []
    assert (closed["closed_by"]["slug"], closed["closed_by_organization"]["slug"]) == (head.name, org)
    assert [one["content"] for one in closed["discussion"]] == ["Metres?", "Yes, metres."]
    outsider.post(started["url"], 409, comment="One more thing.")


def test_only_its_author_changes_what_was_written(outsider, head, org):
    url = outsider.new_discussion(head.new_dataset(org))["url"]
    head.post(url, comment="Feet.")
    assert outsider.put(url, title="Which units?")["title"] == "Which units?"
    outsider.put(f"{url}comments/1/", 403, comment="Metres.")
    edited = head.put(f"{url}comments/1/", comment="Metres.")["discussion"]
    assert [(bool(one["last_modified_at"]), one["permissions"]["edit"]) for one in edited] == [(0, 0), (1, 1)]
    outsider.delete(f"{url}comments/0/", 409)
    head.delete(f"{url}comments/1/")
    head.delete(f"{url}comments/1/", 404)
    outsider.delete(url)
    outsider.get(url, 404)


def test_a_discussion_hides_with_its_subject(head, outsider, org):
    dataset, reuse = head.new_dataset(org), head.new_reuse(organization=org)
    urls = [outsider.new_discussion(dataset)["url"], outsider.new_discussion(reuse, "Reuse")["url"]]
    assert [one["url"] for one in outsider.get(f"organizations/{org}/discussions")] == urls[::-1]
    for subject, url in zip((dataset, reuse), urls, strict=True):
        head.put(subject["uri"], private=True)
        outsider.get(url, 404)
        outsider.post(url, 404, comment="Hello?")
        head.post(url, comment="Between us.")
    assert outsider.get(f"organizations/{org}/discussions") == outsider.listed("discussions", "id") == []
    assert len(head.get(f"organizations/{org}/discussions")) == 2
    given = {"title": "A", "comment": "B", "subject": {"class": "Dataset", "id": dataset["id"]}}
    assert set(outsider.post("discussions", 400, **given)["errors"]) == {"subject"}


def test_nobody_is_mailed_about_what_they_may_no_longer_see(head, outsider, org, mail):
    dataset = head.new_dataset(org)
    url = outsider.new_discussion(dataset)["url"]
    mail()
    head.put(dataset["uri"], private=True)
    head.post(url, comment="Between us.")
    assert mail() == {}


def test_the_list_is_filtered(head, public, org):
    dataset = head.new_dataset(org)
    head.new_discussion(dataset, title="Open")
    head.post(head.new_discussion(head.new_reuse(), "Reuse", title="Shut")["url"], close=True)
    for query in ({"for": dataset["id"]}, {"closed": "false"}, {"q": "ope"}):
        assert public.listed("discussions", "title", **query) == ["Open"], query
    assert public.listed("discussions", "title", closed="true") == ["Shut"]
    public.get("discussions", 400, **{"for": "nothing"})


def test_a_discussion_holds_only_so_many_comments(head, monkeypatch):
    monkeypatch.setattr(limits, "DISCUSSION_COMMENTS", 1)
    url = head.new_discussion(head.new_reuse(), "Reuse")["url"]
    assert "at most 1 comments" in head.post(url, 409, comment="More.", close=True)["message"]
    assert head.get(url)["closed"] is None
