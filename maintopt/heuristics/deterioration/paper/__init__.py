"""The heuristics of Mendes and Iori, as their paper describes them."""
