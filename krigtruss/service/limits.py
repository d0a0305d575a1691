"""What the service refuses. A truss has the limits of a truss file as well."""

JSON_BYTES = 2_000_000
UPLOAD_BYTES = 30_000_000
NESTING = 16
JSON_KEYS = 50_000
JSON_VALUES = 250_000
BATCH = 1_000
TABLE_ROWS = 100_000
SECTION_WORKBOOK_BYTES = 10_000_000  # unpacked: a table of sections is read while the client waits
COMPUTING = 8  # checks, batches and uploads under way at once
QUEUE = 20  # jobs waiting or running
STORED_JOBS = 2_000
ATTEMPTS = 3  # starts of one job, as it resumes after the server was killed
GRACE = 30.0  # seconds past its time limit that a search has for writing its report
BODY_SECONDS = 120.0
SHORTEST_TOKEN = 16
