"""Many independent tasks in one folder: resumable, in shards, or on a cluster."""
