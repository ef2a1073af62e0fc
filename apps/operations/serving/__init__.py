"""The HTTP side of a web worker. One event loop waits on every socket, and threads run only what is ready to run."""
