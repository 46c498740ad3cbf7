"""The one renderer: a coordinate map says where each pixel comes from, and every map is sampled through it."""
