"""The compiled search. A move changes a draft of the links, which is costed and then kept or undone."""
