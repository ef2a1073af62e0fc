from tests.support.ckan import Ckan
from tests.support.pictures import picture


def test_a_logo_is_kept_in_the_bucket_and_served_by_the_site(bucket, admin, guest, committed):
    made = Ckan(admin).group_create(name="water", files={"image_upload": ("logo.png", picture())})
    assert guest.get(made["image_display_url"]).content == picture()
    with committed():
        Ckan(admin).group_purge(id="water")
    assert guest.get(made["image_display_url"]).status_code == 404
