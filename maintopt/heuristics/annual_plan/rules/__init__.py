"""The search for plans with a plant's rules: pauses, crews, order and lateness."""
