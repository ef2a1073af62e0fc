"""The keys that udata's reference shows for each kind of object, written as masks."""

from apps.udata_api.protocol.masks import parse_mask

USER = "class,id,avatar,avatar_thumbnail,first_name,last_name,page,slug,uri"
PERSON = f"{USER},email,last_login_at"
MEMBER = f"role,since,user{{{PERSON}}}"
REQUEST = f"comment,created,id,status,user{{{PERSON}}}"
FOLLOW = f"follower{{{USER}}},id,since"
SUGGESTION = "acronym,id,image_url,name,page,slug"
_FACE = "acronym,badges{kind},id,logo,logo_thumbnail,name,page,slug,uri"
_NAMED = f"class,{_FACE}"
_OWNERS = f"organization{{{_NAMED}}},owner{{{USER}}}"
_INTERNAL = "internal{created_at_internal,last_modified_internal}"
ORGANIZATION = (
    f"{_FACE},business_number_id,created_at,deleted,description,extras,last_modified,members{{{MEMBER}}},metrics,url"
)
RESOURCE = (
    f"checksum{{type,value}},created_at,description,extras,filesize,filetype,format,harvest,id,{_INTERNAL},"
    "last_modified,latest,metrics,mime,preview_url,schema{name,url,version},title,type,url"
)
DATASET = (
    f"acronym,archived,badges,community_resources,contact_points{{contact_form,email,id,name,{_OWNERS},role}},"
    f"created_at,deleted,description,extras,featured,frequency,frequency_date,harvest,id,{_INTERNAL},last_modified,"
    f"last_update,license,metrics,{_OWNERS},page,private,quality,resources{{{RESOURCE}}},schema{{name,url,version}},"
    "slug,spatial{geom{coordinates,type},granularity,zones},tags,temporal_coverage{end,start},title,uri"
)
REUSE = (
    f"archived,badges,created_at,datasets{{{DATASET}}},deleted,description,extras,featured,id,image,image_thumbnail,"
    f"last_modified,metrics,{_OWNERS},page,private,slug,tags,title,topic,type,uri,url"
)
DISCUSSION = (
    f"class,closed,closed_by{{{USER}}},closed_by_organization{{{_NAMED}}},created,discussion{{content,"
    f"last_modified_at,permissions{{delete,edit}},posted_by{{{USER}}},posted_by_organization{{{_NAMED}}},posted_on,"
    f"spam{{status}}}},extras,id,organization{{{_NAMED}}},permissions{{close,delete,edit}},spam{{status}},"
    f"subject{{class,id}},title,url,user{{{USER}}}"
)


def page_of(keys):
    return f"data{{{keys}}},next_page,page,page_size,previous_page,total"


def missing(answer, keys):
    """The paths of the keys that the answer lacks."""
    assert answer
    return sorted(_missing(answer, parse_mask(keys), ""))


def _missing(value, mask, path):
    for item in value if isinstance(value, list) else [] if value is None else [value]:
        for key, inner in mask.items():
            yield from _missing(item[key], inner, f"{path}{key}.") if key in item else [path + key]
