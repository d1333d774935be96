"""From a result to what people read: tables, files and charts."""
