"""The schema's controlled lists, as far as metadata is matched against them. A site may have added other terms."""

UNAVAILABLE = ":unav"  # DataCite's code for a required value that is not known


def _by_spelling(terms: str) -> dict[str, str]:
    return {term.lower(): term for term in terms.split()}


CONTRIBUTOR_TYPES = _by_spelling(
    "ContactPerson DataCollector DataCurator DataManager Distributor Editor HostingInstitution Other Producer "
    "ProjectLeader ProjectManager ProjectMember RegistrationAgency RegistrationAuthority RelatedPerson Researcher "
    "ResearchGroup RightsHolder Sponsor Supervisor WorkPackageLeader"
)
IDENTIFIER_TYPES = _by_spelling(
    "ARK arXiv bibcode DOI EAN13 EISSN Handle IGSN ISBN ISSN ISTC LISSN LSID PMID PURL UPC URL URN w3id"
)
RELATION_TYPES = _by_spelling(
    "Cites IsCitedBy IsSupplementTo IsSupplementedBy References IsReferencedBy Describes IsDescribedBy Documents "
    "IsDocumentedBy Reviews IsReviewedBy IsDerivedFrom IsSourceOf IsPartOf HasPart IsPublishedIn"
)


def term(vocabulary: dict[str, str], text: str) -> str:
    """The vocabulary's spelling of the text, or an empty string."""
    return vocabulary.get(text.replace(" ", "").lower(), "")
