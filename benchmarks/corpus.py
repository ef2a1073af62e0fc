"""Made-up metadata. The same number gives the same dataset."""

import random
from itertools import accumulate

SYLLABLES = "ba be da di fo ga hu ka ki lo ma mi ne no pa ri ru sa so ta ti va vo zu".split()  # noqa: SIM905
# Ranked by frequency, which falls off as it does in prose.
WORDS = [a + b + c for a in SYLLABLES for b in SYLLABLES for c in SYLLABLES]
random.Random(0).shuffle(WORDS)
WEIGHTS = list(accumulate(1 / rank for rank in range(1, len(WORDS) + 1)))
SUBJECTS = ["Chemistry", "Engineering", "Law", "Physics", "Social Sciences", "Arts and Humanities", "Other"]
# One dataset in ten has this keyword.
TENTH = "selected"


def metadata(number):
    chance = random.Random(number)

    def words(count):
        return " ".join(chance.choices(WORDS, cum_weights=WEIGHTS, k=count))

    keywords = [words(1) for _ in range(3)] + [TENTH] * (number % 10 == 0)
    return {
        "title": words(7).capitalize(),
        "author": [{"authorName": f"{words(1).title()} Group", "authorAffiliation": words(2)} for _ in range(2)],
        "datasetContact": [{"datasetContactEmail": "desk@example.org"}],
        "dsDescription": [{"dsDescriptionValue": words(60)}],
        "subject": chance.sample(SUBJECTS, 2),
        "keyword": [{"keywordValue": keyword} for keyword in keywords],
        "dateOfDeposit": f"{chance.randrange(2000, 2026)}-06-01",
    }
