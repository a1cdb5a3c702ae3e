"""The largest input that maintopt accepts. docs/limits.md lists the same figures."""

# Files
FILE_BYTES = 200 * 2**20
WORKBOOK_UNPACKED_BYTES = 400 * 2**20
VALUES = 12_000_000  # in a JSON file, or cells in a table
TABLE_ROWS = 2_100_000
NESTING = 20  # levels of JSON

# Instances of any problem
NUMBER = 1e9  # any time or cost
RESOURCES = 20_000  # teams, machines or technicians

# Annual plans
JOBS = 500_000
CREW = 100  # teams that work on one job together
SHIFT_DAYS = 4_000  # that a plan with shifts spans

# The other problems, which put jobs in sequence
SEQUENCED_JOBS = 20_000
JOB_MACHINE_PAIRS = 2_000_000  # jobs × parallel machines

# Flow shops
SCENARIOS = 10_000
SCENARIO_VALUES = 300_000  # scenarios × machines × (jobs + 2^activities)
ACTIVITIES = 8  # kinds of maintenance
HEALTH_STATES = 20

# The technicians problem
OCCURRENCES = 2_000  # of the periodic maintenance
INTERVALS = 50_000  # in which a technician is available, over all technicians

# Solving and simulating
MODEL_SIZE = 1_000_000  # variables and constraints of a Pyomo model
SAMPLES = 1_000_000
WORKERS = 256
