"""Work that needs several layers at once, such as a search judged by simulation."""
