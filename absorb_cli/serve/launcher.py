"""Become an `absorb` command that ends with the server, even a server that is killed outright.

Standard input is a pseudo-terminal whose other end the server holds. Once it is this session's
controlling terminal, the system hangs up on the command and its workers when that end closes.
"""

import fcntl
import os
import signal
import sys
import termios

if __name__ == "__main__":
    # A server started by nohup, or in a script's background, passes on its ignoring of these.
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    fcntl.ioctl(sys.stdin.fileno(), termios.TIOCSCTTY, 0)
    os.execv(sys.executable, [sys.executable, "-P", "-m", "absorb_cli", *sys.argv[1:]])
