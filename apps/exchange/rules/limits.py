"""What one delivery may hold. A million points bring 3,000,000 readings, in a file of about 230 MB."""

MB = 1024 * 1024

FILE_BYTES = 512 * MB
STRANGER_BYTES = 64 * MB  # of a request by someone who isn't signed in, such as an applicant
UNPACKED_BYTES = 2048 * MB  # of a workbook, or of the zip archives of one upload
ZIP_MEMBERS = 50_000
ZIP_EXPANSION = 200  # of an archive that holds more than a message's size
WORKBOOK_EXPANSION = 100  # of a large part of one; real sheets unpack to 10 to 30 times their size
WORKBOOK_TEXT_BYTES = 256 * MB  # of its shared strings, which are held in memory
WORKBOOK_STYLE_BYTES = 16 * MB  # likewise, at some 30 times their size
WORKBOOK_CELLS = 100_000_000  # of a sheet, with the empty ones before a row's last
TABLE_ROWS = 10_000_000
TABLE_COLUMNS = 1_000
LINE_CHARACTERS = 100_000
MESSAGE_BYTES = 16 * MB
MESSAGE_ROWS = 100_000  # eleven years of hours
XML_DEPTH = 16
XML_TAGS = 1_000_000  # a schedule of 100 series has 40,000
PREVIEW_BYTES = 32 * MB  # a preview is not queued, and other changes wait for it
PREVIEW_FILES = 100
PREVIEW_ROWS = 20  # shown of those added, of those corrected, and so on
PROBLEMS = 100  # reported per file
QUEUED_FROM_BYTES = 5 * MB  # a larger delivery is checked by a worker
QUEUED_FROM_FILES = 500  # and so is one of more files
