"""What an operator watches a running server by: the access log, and metrics for Prometheus."""
