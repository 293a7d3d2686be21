"""Plan the shortest route along every street of a district."""
