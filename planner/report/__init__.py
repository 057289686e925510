"""What a planner takes to the meeting: a PDF, a web page, a workbook and a GeoPackage."""
