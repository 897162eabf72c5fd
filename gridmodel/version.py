VERSION = "1.0.0"

# Raise this when an exported workbook's cells or formulas move, and keep reading and auditing the earlier ones.
WORKBOOK_FORMAT = 1
FORMAT_LABEL = "gridmodel workbook format"
