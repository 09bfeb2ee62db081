"""Which tests to run, and what their results decide. `docs/architecture.md` walks through it."""
