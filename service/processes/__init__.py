"""Other cores: a command forks, and the server works ahead in a thread."""
