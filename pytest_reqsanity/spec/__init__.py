"""Only `schema.json`, at the path that users' editors point to. `make schema` brings it up to date."""
