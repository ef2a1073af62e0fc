import pytest

from tests.support.api import data, refusal
from tests.support.bodies import version_body
from tests.support.rows import grant

REASON = {"reasonForReturn": "Name the piers."}


@pytest.fixture
def author(stranger, dataset):
    grant(stranger, "contributor", dataset)
    return stranger


@pytest.fixture
def curator(admin, dataset):
    grant(curator := admin.create_user(), "curator", dataset)
    return curator


def test_a_draft_in_review_is_the_curators_until_it_is_returned(author, curator, dataset):
    at = f"datasets/{dataset}"
    assert data(author.post(f"{at}/submitForReview"))["inReview"] is True
    [lock] = data(author.get(f"{at}/locks"))
    assert (lock["lockType"], lock["user"]) == ("InReview", author.identifier[1:])
    assert "already in review" in refusal(author.post(f"{at}/submitForReview"), 403)
    assert "In Review dataset lock" in refusal(author.put(f"{at}/versions/:draft", json=version_body()), 403)
    assert "not permitted" in refusal(author.post(f"{at}/returnToAuthor", json=REASON), 401)
    curator.edit(dataset, title="Tidied")

    assert data(curator.post(f"{at}/returnToAuthor", json=REASON))["inReview"] is False
    assert author.edit(dataset).items() >= REASON.items()
    data(author.post(f"{at}/submitForReview"))
    assert "reasonForReturn" not in author.version(dataset)


def test_publishing_or_deleting_the_draft_ends_the_review(author, curator, dataset):
    at = f"datasets/{dataset}"
    for end in (lambda: curator.publish(dataset), lambda: data(curator.delete(f"{at}/versions/:draft"))):
        author.edit(dataset)
        data(author.post(f"{at}/submitForReview"))
        end()
        assert data(author.get(f"{at}/locks")) == []
    assert "already released" in refusal(author.post(f"{at}/submitForReview"), 403)
    assert "not in review" in refusal(curator.post(f"{at}/returnToAuthor", json=REASON), 403)


def test_the_reason_for_a_return_is_required_and_never_published(admin, dataset):
    data(admin.post(f"datasets/{dataset}/submitForReview"))
    for body in ({}, {"reasonForReturn": " "}):
        assert "reasonForReturn" in refusal(admin.post(f"datasets/{dataset}/returnToAuthor", json=body), 400)
    data(admin.post(f"datasets/{dataset}/returnToAuthor", json=REASON))
    assert "reasonForReturn" not in admin.publish(dataset)
