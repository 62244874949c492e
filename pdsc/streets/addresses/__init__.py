"""Finding addresses in a map's own tags, without any server."""
