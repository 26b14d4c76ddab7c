"""`hts-py serve`: one resident process that speaks over HTTP and Wyoming."""
