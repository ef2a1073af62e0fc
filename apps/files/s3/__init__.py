"""Files in an S3 bucket. These modules need the `s3` extra, so they are imported only when a bucket is set."""
