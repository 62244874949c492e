"""The largest input that pdsc accepts. docs/formats.md states the same figures."""

MAX_CUSTOMERS = 12_000
MAX_ROAD_CUSTOMERS = 2000  # so that the matrix, at 20 bytes a time, fits in an instance's file
MAX_MATRIX_CUSTOMERS = 5000  # of a TSPLIB file whose own distances need a matrix
MAX_TRUCKS = 256
MAX_DRONES = 256
MAX_TIME = 1e9  # of one leg or flight, so that sums of whole times stay exact as floats
MAX_COORDINATE = 1e9
MAX_RATE = 1e6  # per km or hour; the least that is not 0 is its inverse
MAX_PRIORITY = 1e6  # the least is its inverse
MAX_COST = 1e10  # of one leg or flight
MAX_FILE_BYTES = 128 * 2**20
# A plan carries its instance, so it has this factor on the limits for files and JSON. A byte of
# an instance becomes at most six: three for "1e9," or for a code page's letter, and names twice.
PLAN_ROOM = 8
MAX_NESTING = 32
MAX_JSON_VALUES = 26_000_000  # a matrix for 5,000 customers
MAX_XML_ELEMENTS = 1_500_000  # a sheet with 60 columns for the most customers
MAX_LIST_BYTES = 32 * 2**20  # of a list of customers, unpacked
MAX_LINES = 1_100_000  # of a list of customers, empty ones included: a full spreadsheet
MAX_ZONES = 100_000  # in all files together
MAX_ZONE_CORNERS = 3_000_000
MAX_TURNING_POINTS = 100_000  # corners near the day that a way might bend at
MAX_DETOUR_KM = 200
MAX_TILES = 2000
MAX_CERTIFICATE_BYTES = 48 * 2**20  # of one that the solver writes, with 16 more for each list
