"""Search: an index derived from the catalog, on an embedded engine or on Solr."""
