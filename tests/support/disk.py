"""What the application in this process has on disk."""

from django.conf import settings


def files_on_disk():
    """Stored files and half-received uploads alike."""
    folders = settings.MEDIA_ROOT, settings.FILE_UPLOAD_TEMP_DIR
    return {path for folder in folders for path in folder.rglob("*") if path.is_file()}
