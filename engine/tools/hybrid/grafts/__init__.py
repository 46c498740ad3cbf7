"""Hybrids of whole parts: two parents are warped into register, and joined along a seam that cuts nothing.

All is decided on small copies. A place there is an x and a y, in that order, with pixel centres at whole numbers.
"""
