"""The `dataverse-py` command: Django's own command line, with the home folder in place."""

import os
import sys
from importlib.metadata import version

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line

from dataverse_py.home import create_home, home_folder

USAGE = """\
usage: dataverse-py COMMAND [options]

  serve [--host HOST] [--port PORT] [--workers N] [--demo] [--no-worker] [--grace SECONDS]
                  run the production server; the first start sets everything up
  token USERNAME  print a user's API token
  loadblock FILE [--dry-run] [--encoding NAME]
                  load or reload metadata blocks from a Dataverse TSV
  import-from URL [--into ALIAS]
                  copy a dataverse tree from a running Dataverse
  worker          run one more background worker
  backup FOLDER   back up the database and every stored file, while the site serves
  restore FOLDER  restore a backup into an empty installation
  verify          check every stored file against its checksums
  help            list every command; all of Django's work too
"""
# A mistyped DATAVERSE_HOME should get these an error, not an empty installation.
LEAVE_NO_HOME = {"backup", "verify", "token", "loadblock", "import-from", "worker", "help", "-h", "--help"}


def main() -> None:
    arguments = sys.argv[1:]
    if not arguments or arguments[0] in ("-h", "--help"):
        print(USAGE, end="")
        return
    if arguments[0] in ("version", "--version"):
        print(version("dataverse-py"))
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dataverse_py.settings")
    if arguments[0] not in LEAVE_NO_HOME and "--help" not in arguments:
        try:
            create_home(home_folder())
        except OSError as error:
            sys.exit(f"Cannot create the home folder: {error}. Set DATAVERSE_HOME to a folder that you can write to.")
    try:
        django.setup()
        execute_from_command_line(["dataverse-py", *arguments])
    except ImproperlyConfigured as error:
        sys.exit(f"Bad configuration: {error}")
