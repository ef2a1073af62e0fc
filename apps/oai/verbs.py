"""The six verbs. Each adds its elements to the answer, or raises the protocol's error."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from email.utils import parseaddr
from typing import TypeVar
from urllib.parse import unquote

from django.conf import settings

from apps.core.errors import Invalid, Unavailable, quoted
from apps.core.site_settings import SYSTEM_EMAIL
from apps.datasets.pids import parse_pid
from apps.dataverses.installation import installation_name
from apps.harvesting import repositories
from apps.harvesting.repositories import ListedSet, Record
from apps.harvesting.stamping import catch_up
from apps.oai.arguments import TOKEN, Arguments, Code, ProtocolError, selection_of
from apps.oai.documents import Answer, base_url, datestamp, element, header, set_element
from apps.oai.formats import all_formats, find_format
from apps.oai.tokens import Position, resume

T = TypeVar("T", Record, ListedSet)

PAGE_RECORDS, PAGE_HEADERS, PAGE_SETS = 100, 1000, 500
PAGE_BYTES = 8 * 2**20  # a page ends with the record that passes this
FAILURES_IN_A_PAGE = 1000  # past this it is the exporter that is broken, and not a record
CATCH_UP_SECONDS = 20


def identify(arguments: Arguments, answer: Answer) -> None:
    address = parseaddr(SYSTEM_EMAIL() or settings.DEFAULT_FROM_EMAIL)[1]
    answer.add(
        element("repositoryName", installation_name()),
        element("baseURL", base_url()),
        element("protocolVersion", "2.0"),
        element("adminEmail", address if "." in address.partition("@")[2] else "no-reply@localhost.invalid"),
        element("earliestDatestamp", datestamp(repositories.earliest_datestamp() or answer.at)),
        element("deletedRecord", "persistent"),
        element("granularity", "YYYY-MM-DDThh:mm:ssZ"),
    )


def list_metadata_formats(arguments: Arguments, answer: Answer) -> None:
    if "identifier" in arguments:
        _named_record(arguments["identifier"], answer)
    for one in all_formats().values():
        parts = {"metadataPrefix": one.prefix, "schema": one.schema, "metadataNamespace": one.namespace}
        answer.add(element("metadataFormat", *(element(tag, text) for tag, text in parts.items())))


def list_sets(arguments: Arguments, answer: Answer) -> None:
    position = resume(arguments) if TOKEN in arguments else Position(arguments, repositories.count_sets())
    sets = repositories.listed_sets(after=position.after, most=PAGE_SETS + 1)
    if not _fill_page(answer, position, sets, PAGE_SETS, lambda listed: answer.add(set_element(listed))):
        if TOKEN in arguments:
            raise ProtocolError(Code.BAD_TOKEN, "The sets that were still to come have been deleted.")
        raise _no_sets()


def get_record(arguments: Arguments, answer: Answer) -> None:
    wanted, record = find_format(arguments["metadataPrefix"]), _named_record(arguments["identifier"], answer)
    if not answer.add_record(record, wanted):
        raise ProtocolError(Code.BAD_FORMAT, f"This record could not be exported as {wanted.prefix}.")


def list_identifiers(arguments: Arguments, answer: Answer) -> None:
    position = _position(arguments, answer)
    records = _records(position, PAGE_HEADERS, metadata=False)
    if not _fill_page(answer, position, records, PAGE_HEADERS, lambda record: answer.add(header(record))):
        raise _no_records(position)


def list_records(arguments: Arguments, answer: Answer) -> None:
    position = _position(arguments, answer)
    wanted, records = find_format(position.arguments["metadataPrefix"]), _records(position, PAGE_RECORDS, metadata=True)
    if not _fill_page(answer, position, records, PAGE_RECORDS, lambda record: answer.add_record(record, wanted)):
        raise _no_records(position)


ANSWERS: Mapping[str, Callable[[Arguments, Answer], None]] = {
    "Identify": identify,
    "ListMetadataFormats": list_metadata_formats,
    "ListSets": list_sets,
    "GetRecord": get_record,
    "ListIdentifiers": list_identifiers,
    "ListRecords": list_records,
}


def _bring_up_to_date(answer: Answer, spec: str = "") -> None:
    progress = catch_up(CATCH_UP_SECONDS, queries_matter=repositories.is_query_set(spec))
    answer.at = progress.at
    if not progress.is_current:
        raise Unavailable("The records are being brought up to date. Try again shortly.")


def _named_record(identifier: str, answer: Answer) -> Record:
    _bring_up_to_date(answer)
    for spelling in (unquote(identifier), identifier):
        with suppress(Invalid):
            if record := repositories.find_record(parse_pid(spelling)):
                return record
    raise ProtocolError(Code.NO_SUCH_ID, f"No published dataset has the identifier {quoted(identifier)}.")


def _position(arguments: Arguments, answer: Answer) -> Position:
    """A list ends where it did when it began. What is published later is for the next harvest."""
    if TOKEN in arguments:
        return resume(arguments)
    find_format(arguments["metadataPrefix"])
    _bring_up_to_date(answer, arguments.get("set", ""))
    return Position(arguments, *repositories.extent(selection_of(arguments)))


def _records(position: Position, most: int, *, metadata: bool) -> Iterable[Record]:
    selection, after = selection_of(position.arguments), position.after or 0
    return repositories.records(selection, after=after, last=position.last, at_once=most + 1, metadata=metadata)


def _fill_page(
    answer: Answer, position: Position, entries: Iterable[T], most: int, add: Callable[[T], bool | None]
) -> int:
    """Returns how many it holds. A token is issued only once an entry beyond the page has proved good."""
    count, failures, after, more = 0, 0, position.after, False
    for entry in entries:
        size = answer.size
        if add(entry) is False:
            failures += 1
            if failures > FAILURES_IN_A_PAGE:
                raise Unavailable("This format cannot be exported at present. The server's log has the details.")
        elif more := count == most or size > PAGE_BYTES:
            answer.cut(size)
            break
        else:
            count, after = count + 1, entry.number
    if count and (more or position.cursor):
        given = position.cursor + count
        following = replace(position, after=after, cursor=given, size=max(position.size, given + 1))
        total = following.size if more else given
        answer.add(element(TOKEN, following.token * more, completeListSize=str(total), cursor=str(position.cursor)))
    return count


def _no_records(position: Position) -> ProtocolError:
    if "set" in position.arguments and not repositories.count_sets():
        return _no_sets()
    return ProtocolError(Code.NO_RECORDS, "No record matches these arguments.")


def _no_sets() -> ProtocolError:
    return ProtocolError(Code.NO_SETS, "There are no sets yet: no published dataverse below the root, and no query.")
