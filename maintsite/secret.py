"""The installation's secret key, made on the first start and kept in the data folder."""

import os
import secrets
import tempfile
from pathlib import Path


def stored_secret_key(data_dir: Path) -> str:
    path = data_dir / "secret-key"
    if not path.exists():
        # Several processes may start at once. A hard link appears whole, and only the first one wins.
        handle, draft = tempfile.mkstemp(dir=data_dir)
        try:
            with os.fdopen(handle, "w") as file:
                file.write(secrets.token_urlsafe(50))
            os.link(draft, path)
        except FileExistsError:
            pass
        except OSError:  # This file system has no hard links.
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
    return path.read_text().strip()
