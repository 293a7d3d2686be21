"""Find addresses in the map itself. Imported only when a job has one."""
