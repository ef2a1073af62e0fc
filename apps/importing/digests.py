import hashlib

import orjson


def digest(*values: object) -> str:
    """The same for equal dataclasses, dates and JSON, in whichever order their keys came."""
    plain = orjson.loads(orjson.dumps(values))
    return hashlib.sha256(orjson.dumps(plain, option=orjson.OPT_SORT_KEYS)).hexdigest()
