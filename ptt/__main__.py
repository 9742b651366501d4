"""`python -m ptt`, for when the `ptt` command is not on the path."""

from ptt.cli import app

if __name__ == "__main__":
    app(prog_name="ptt")
