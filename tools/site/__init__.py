"""The manual as one site: `python -m tools.site`, or `make docs`.

The pages stay plain Markdown. They are copied, with what they link to, into a folder where the
navigation, the gallery and the API reference are written beside them, and Sphinx builds that.
"""
