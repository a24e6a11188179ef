"""What one delivery may hold. A million points bring 3,000,000 readings, in a file of about 230 MB."""

MB = 1024 * 1024

FILE_BYTES = 512 * MB
UNPACKED_BYTES = 2048 * MB  # of a zip archive, or of a workbook
ZIP_MEMBERS = 50_000
WORKBOOK_EXPANSION = 100  # of a large part of one; real sheets unpack to 10 to 30 times their size
TABLE_ROWS = 10_000_000
TABLE_COLUMNS = 1_000
LINE_CHARACTERS = 100_000
MESSAGE_BYTES = 16 * MB
MESSAGE_ROWS = 100_000  # eleven years of hours
XML_DEPTH = 16
XML_TAGS = 1_000_000  # a schedule of 100 series has 40,000
PREVIEW_BYTES = 32 * MB  # a preview is not queued, and other changes wait for it
PREVIEW_ROWS = 20  # shown of those added, of those corrected, and so on
PROBLEMS = 100  # reported per file
QUEUED_FROM_BYTES = 5 * MB  # a larger delivery is checked by a worker
