"""LibreOffice Calc as a host: Basic functions call a small script, which passes each call to a worker process."""
