"""`csms serve`."""

from chassis.cli import ConfigOption


def serve(config: ConfigOption = None) -> None:
    """Run the Central System until SIGTERM or Ctrl-C."""
    from csms.settings import load_settings

    # Read first, so that a wrong setting is reported without waiting for the server's imports.
    settings = load_settings(config)
    from csms import app

    app.serve(settings)
