"""What lists and queues share: a worker may do any number of tasks."""
