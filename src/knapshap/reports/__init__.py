"""From a result to what people read: tables, CSV and JSON."""
