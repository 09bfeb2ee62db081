"""From files to elements: XML, its includes, and the grammar of the format."""
