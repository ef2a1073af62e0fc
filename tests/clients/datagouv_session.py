"""What test_datagouv.py has datagouv-client do. It runs apart, because the client's HTTP library replaces urllib3.

The client sends the calls of `dataset.organization`, and those for traffic metrics, to data.gouv.fr whatever its
`base_url` is. So none of those is made.
"""

import os
from pathlib import Path

from datagouv import Client

client = Client(api_key=os.environ["TOKEN"], verbose=False)
client.base_url = os.environ["URL"]

organization = client.create_organization({"name": "Harbour office", "description": "Tides and waves."})
organization.update({"acronym": "HO", "url": "https://example.org"})
organization.update_extras({"founded": 1901, "old": "x"})
organization.delete_extras(["old"])
assert (organization.url, organization.extras) == ("https://example.org", {"founded": 1901})

dataset = organization.create_dataset({"title": "Tides", "description": "Readings.", "private": True})
Path("tides.csv").write_text("hour,level\n1,2.5\n")
upload = dataset.create_static("tides.csv", {"title": "Readings"})
assert upload.download_buffer().read() == b"hour,level\n1,2.5\n"
dataset.update({"private": False, "tags": ["sea"], "frequency": "hourly"})
Path("tides.csv").write_text("hour,level\n1,2.6\n")
upload.update({"title": "Corrected readings"}, file_to_upload="tides.csv")
link = dataset.create_remote({"title": "A mirror", "url": "https://example.org/tides.csv"})
link.update_extras({"checked": True})
assert not link.check_if_more_recent_update(dataset.id)
dataset.update_extras({"unit": "m"})
dataset.sort_resources("title.asc")
dataset.refresh()
assert [(one.title, one.filetype) for one in dataset.resources] == [
    ("A mirror", "remote"),
    ("Corrected readings", "file"),
]
assert client.resource(upload.id).download("copy.csv").read_text() == "hour,level\n1,2.6\n"
link.delete()

titles = [f"Waves {number}" for number in range(22)]  # more than a page
for title in titles:
    last = organization.create_dataset({"title": title, "description": "Heights."})
last.delete()
assert [one.title for one in organization.datasets] == [*titles[-2::-1], "Tides"]
masked = client.get_all_from_api_query(f"api/1/organizations/{organization.id}/datasets/", mask="data{title}")
assert list(masked)[-1] == {"title": "Tides"}

print(dataset.id)
