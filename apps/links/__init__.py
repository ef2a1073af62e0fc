"""Links, by which a dataverse shows a dataset or dataverse that lies elsewhere."""
