"""Spreadsheet workbooks: .xlsx, .ods and .xls.

`workbook` is the entry point, for reading and for writing. The readers `xlsx`, `ods`
and `xls` each fill a `Worksheet` (in `worksheets`), so that merged cells, hidden rows
and number formats mean the same in all three. `xlsx_editing` changes cells in place.
`openpyxl_internals` holds every use of a private part of openpyxl.
"""
