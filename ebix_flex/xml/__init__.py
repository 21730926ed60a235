"""The safe parser, model <-> XML binding, XSD writing and schema lookup."""
