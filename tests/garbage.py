"""Strategies that make garbage for our own parsers, which must give a sound value or our own error."""

from hypothesis import strategies as st

TERMS = "rock color normal gl dx n d a b c 2k 16 metalness specular var1 preview arm base map İ ß ² 石 jpg"
words = st.sampled_from(TERMS.split()) | st.text(max_size=3)
plain = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8)
values = st.recursive(plain, lambda inner: st.lists(inner, max_size=4) | st.dictionaries(words, inner), max_leaves=6)
