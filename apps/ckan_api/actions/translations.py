from apps.ckan_api.protocol.inputs import objects, read_inputs, text, texts
from apps.ckan_api.protocol.registry import reads, writes
from apps.ckan_api.shapes.search_inputs import whole_texts
from apps.community.translations import Translation, find_translations, set_translations
from apps.core.principal import Principal
from exporters.dataverse_json import Json

TRANSLATION = {
    "term": text("The term in its original language.", required=True),
    "term_translation": text("Its translation.", required=True),
    "lang_code": text("The translation's language, such as de.", required=True),
}


@reads(terms=whole_texts("The terms.", required=True), lang_codes=texts("The languages. The default is all."))
def term_translation_show(principal: Principal, terms: list[str], lang_codes: list[str] | None) -> list[Json]:
    """List the translations of some terms."""
    return [_translation_json(one) for one in find_translations(terms, lang_codes or ())]


@writes(**TRANSLATION)
def term_translation_update(principal: Principal, given: Json) -> Json:
    """Add or replace a term's translation. Superusers only."""
    translation = _read(given)
    set_translations(principal, [translation])
    return _translation_json(translation)


@writes(data=objects("The translations, as term_translation_update takes them.", required=True))
def term_translation_update_many(principal: Principal, data: list[Json]) -> Json:
    """Add or replace translations: all of them, or none. Superusers only."""
    set_translations(principal, [_read(one) for one in data])
    return {"success": f"{len(data)} rows updated"}


def _read(given: Json) -> Translation:
    read = read_inputs(TRANSLATION, given)
    return Translation(read["term"], read["lang_code"], read["term_translation"])


def _translation_json(translation: Translation) -> Json:
    return {"term": translation.term, "term_translation": translation.text, "lang_code": translation.language}
