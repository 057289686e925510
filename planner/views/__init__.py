"""Maps, tables and sentences, as functions of a study or a plan."""
