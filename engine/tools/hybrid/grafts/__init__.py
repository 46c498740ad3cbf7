"""A graft is a hybrid of whole parts: two parents are registered, and joined along a seam that cuts nothing.

Everything is decided on small working copies of the parents. A point there is (x, y), in that order, with pixel centres
at whole numbers. `which` is always 0 for the first parent of a pair and 1 for the second.
"""
