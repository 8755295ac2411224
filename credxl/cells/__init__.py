"""Between cells and models: ranges and option text in, tables out."""
