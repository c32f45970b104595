"""Messages as the window shows them."""


def capitalised(text: str) -> str:
    """Unless it starts with an id, the name of a file or the like, which keeps its case."""
    return text[:1].upper() + text[1:] if text.partition(" ")[0].rstrip(":,").isalpha() else text


def sentence(text: str) -> str:
    return capitalised(text) + "." * (not text.endswith((".", "?")))
