def storage_verdict(guest):
    return guest.get(f"{guest.url}/readyz").json()["checks"]["storage"]


def test_a_server_is_ready_only_while_its_bucket_is_there(guest, bucket, cut_off):
    assert storage_verdict(guest) == "ok"

    bucket.client.delete_bucket(Bucket=bucket.name)
    assert storage_verdict(guest) == "The S3 bucket does not exist."

    cut_off()
    assert storage_verdict(guest) == "The S3 storage is not available: Could not connect to the endpoint URL."
