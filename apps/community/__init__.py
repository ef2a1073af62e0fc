"""What people build around the catalog: topics, tags, follows, relationships and the like."""
