"""Files, folders and archives as bytes and text."""
