"""Run the command in the arguments, and print its seconds, peak megabytes and exit status.

Linux counts a parent's peak memory as its child's, so the parent must be this small process.
"""

import json
import resource
import subprocess
import sys
import time

began = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
seconds = time.perf_counter() - began
unit = 1 if sys.platform == "darwin" else 1024
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit
print(json.dumps({"seconds": seconds, "peak_mb": peak / 1e6, "status": status}))
