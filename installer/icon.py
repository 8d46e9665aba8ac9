"""Writes the program's icon as hydrodss.ico and hydrodss.png: python icon.py FOLDER"""

import struct
import sys
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, Qt
from PySide6.QtGui import QGuiApplication, QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgRenderer

SIZES = (16, 24, 32, 48, 64, 256)


def png(size: int) -> bytes:
    image, buffer = QImage(size, size, QImage.Format.Format_ARGB32), QBuffer()
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(resources.files("hydrodss.resources").joinpath("hydrodss.svg").read_bytes()).render(painter)
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def ico(images: dict[int, bytes]) -> bytes:
    """A header, an entry for each size (0 stands for 256), and then the images."""
    head, offset = struct.pack("<3H", 0, 1, len(images)), 6 + 16 * len(images)
    for size, image in images.items():
        head += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(image), offset)
        offset += len(image)
    return head + b"".join(images.values())


if __name__ == "__main__":
    application = QGuiApplication(["icon", "-platform", "offscreen"])
    folder, drawn = Path(sys.argv[1]), {size: png(size) for size in SIZES}
    (folder / "hydrodss.ico").write_bytes(ico(drawn))
    (folder / "hydrodss.png").write_bytes(drawn[256])
