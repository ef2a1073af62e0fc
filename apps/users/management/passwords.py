"""Takes a password for a command. An argument would show in the list of processes."""

import sys
from getpass import getpass

from apps.core.errors import Invalid


def ask_password() -> str:
    if sys.stdin.isatty():
        password = getpass("Password: ")
        if password != getpass("The same again: "):
            raise Invalid("The two passwords differ.")
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    if not password:
        raise Invalid("The password is empty. Type it at the prompt, or pass it on standard input.")
    return password
