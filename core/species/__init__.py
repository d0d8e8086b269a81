"""Species as data: a TOML file for each in `files`, and the code that reads one."""
