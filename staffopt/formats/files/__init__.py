"""Bytes and text, whatever they describe.

`disk` reads within a size limit and writes atomically, and `backups` keeps what a write
would destroy. `text` decodes bytes, with `code_pages` to guess a legacy encoding.
`csv_files` and `json_files` parse and write those two syntaxes.
"""
