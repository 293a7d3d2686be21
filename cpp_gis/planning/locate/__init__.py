"""Where the things that options name lie on the links: tags, shapes, points and addresses."""
