"""The kit that every PDF is made from: fonts, text, blocks, charts and the page frame."""
