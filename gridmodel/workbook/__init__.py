"""The exported workbook: built in memory, one module to a sheet, then calculated and written."""
