"""Prints the peak memory of a command in bytes: peak.py WAIT COMMAND...

Its output is left unread for WAIT seconds, and then read to the end.
Without a wait it is discarded, at no cost in time. The exit code is that of the command.
"""

import resource
import subprocess
import sys
import time

wait = float(sys.argv[1])
with subprocess.Popen(sys.argv[2:], stdout=subprocess.PIPE if wait else subprocess.DEVNULL) as process:
    time.sleep(wait)
    while process.stdout and process.stdout.read(1 << 20):
        pass
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(process.returncode)
