import io

from PIL import Image


def picture(format="png", size=(2, 2), mode="RGB"):
    made = io.BytesIO()
    Image.new(mode, size).save(made, format)
    return made.getvalue()
